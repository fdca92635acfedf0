//! What an evaluator is asked, and what it answers.

use kiban_abi::{extension, size};

/// Positions as planes of bytes, which `docs/reference/planes.md` describes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Batch {
    /// The version of the planes and of the moves' indexes.
    pub encoding: u32,
    /// The planes of a position, their height and their width.
    pub shape: [usize; 3],
    /// The length of a position's priors.
    pub moves: usize,
    /// By position, plane, row and column.
    pub planes: Vec<u8>,
}

/// An evaluator's answer to a [`Batch`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evaluations {
    /// By position and move: how likely the move is to be best, from 0 up. Illegal moves are
    /// ignored, and the rest need not add up to 1.
    pub priors: Vec<f32>,
    /// By position: what the side to move expects, from -1 for a loss to 1 for a win.
    pub values: Vec<f32>,
}

impl Batch {
    /// The number of positions.
    pub fn count(&self) -> usize {
        self.planes.len().checked_div(self.shape.iter().product()).unwrap_or(0)
    }

    /// An answer of the right size, in which all is 0.
    pub fn blank_evaluations(&self) -> Evaluations {
        Evaluations {
            priors: vec![0.0; self.count() * self.moves],
            values: vec![0.0; self.count()],
        }
    }

    /// The C table, which is valid while the batch is borrowed.
    pub fn table(&self) -> extension::Batch {
        let [plane_count, height, width] = self.shape.map(|it| it as u32);
        extension::Batch {
            size: size::<extension::Batch>(),
            encoding: self.encoding,
            count: self.count() as u32,
            plane_count,
            height,
            width,
            move_count: self.moves as u32,
            planes: self.planes.as_ptr(),
        }
    }

    /// Copies a C table.
    ///
    /// # Safety
    /// Its planes are as many as it says.
    #[allow(unsafe_code, reason = "reading a table of the ABI")]
    pub unsafe fn of_table(table: &extension::Batch) -> Self {
        let shape = [table.plane_count, table.height, table.width].map(|it| it as usize);
        let bytes = table.count as usize * shape.iter().product::<usize>();
        // SAFETY: the caller's promise.
        let planes = unsafe { kiban_abi::strings::array(table.planes, bytes as u32) }.into();
        Self { encoding: table.encoding, shape, moves: table.move_count as usize, planes }
    }
}

impl Evaluations {
    /// Copies them into the arrays of a call for `batch`, unless they have another size.
    ///
    /// # Safety
    /// The arrays have the sizes that `kiban.h` gives them.
    #[allow(unsafe_code, reason = "writing the arrays of the ABI")]
    pub unsafe fn write(
        &self,
        batch: &Batch,
        priors: *mut f32,
        values: *mut f32,
    ) -> Result<(), String> {
        self.check_size(batch)?;
        // SAFETY: the caller's promise, and the sizes are those.
        unsafe {
            priors.copy_from(self.priors.as_ptr(), self.priors.len());
            values.copy_from(self.values.as_ptr(), self.values.len());
        }
        Ok(())
    }

    /// Fails unless there are as many as `batch` asks for.
    pub fn check_size(&self, batch: &Batch) -> Result<(), String> {
        let (count, moves, priors, values) =
            (batch.count(), batch.moves, self.priors.len(), self.values.len());
        if (priors, values) == (count * moves, count) {
            return Ok(());
        }
        Err(format!(
            "it gave {priors} priors and {values} values for {count} positions of {moves} moves each"
        ))
    }
}
