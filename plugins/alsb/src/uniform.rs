pub(crate) mod go;
mod renju;
pub(crate) mod shogi;

/// Equal priors and uniformly random playouts.
#[derive(Clone, Copy, Debug)]
pub struct Uniform;
