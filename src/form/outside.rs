//! The values of u beyond the mesh, for a kernel with no horizon.

use super::{summands::Summands, term::Term};
use crate::{capabilities::Feature, error::Result, kernel::Coefficient};

#[derive(Debug)]
pub(crate) struct OutsideData<const D: usize>(pub Coefficient<D>);

impl<const D: usize> Term<D> for OutsideData<D> {
    fn features(&self) -> &'static [Feature] {
        &[Feature::OutsideData]
    }

    /// They change only the load. The storage finds that, along with the bonds that leave the mesh.
    fn add_to(&self, _: &mut Summands<'_, D>) -> Result<()> {
        Ok(())
    }
}
