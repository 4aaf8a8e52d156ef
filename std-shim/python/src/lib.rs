//! The native half of the Python package.
//!
//! The other half, in `python/selfimp`, hands it only aligned arrays in C order, of the type that it was made for.
//! It also cuts long calls into short ones, between which Python answers Ctrl-C.

mod cells;
mod failure;
mod meshes;
mod models;
mod shared;
mod sorting;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::cells::Tessellator;
    #[pymodule_export]
    use super::meshes::Triangulator;
    #[pymodule_export]
    use super::models::Model;
    #[pymodule_export]
    use super::sorting::Sorter;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
