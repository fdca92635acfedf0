mod go;
mod renju;
mod shogi;

/// Equal priors and uniformly random playouts.
#[derive(Clone, Copy, Debug)]
pub struct Uniform;
