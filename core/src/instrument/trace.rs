//! Trace points, which go to defmt or to nothing.

/// Takes a defmt format string and its arguments. `DEFMT_LOG=selfimp_core=trace` turns them on.
macro_rules! trace {
    ($format:literal $(, $argument:expr)*) => {{
        #[cfg(feature = "defmt")]
        defmt::trace!($format $(, $argument)*);
        $(let _ = &$argument;)*
    }};
}
pub(crate) use trace;
