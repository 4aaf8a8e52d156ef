//! Highway's vqsort, from `libhwy_contrib.so.1` if the loader finds a version that has `hwy::VQSort`.
#![allow(unsafe_code, reason = "it calls a C++ library")]

use libloading::Library;
use selfimp::Kernel;

use crate::sort::Sortable;

/// Highway's bits for the x86 targets that are wider than AVX2.
const BEYOND_AVX2: i64 = (1 << 9) - 1;

pub struct Vqsort<T> {
    /// The last argument, an empty tag, takes no register.
    sort: unsafe extern "C" fn(*mut T, usize),
    _library: Library,
}

impl<T: Sortable> Vqsort<T> {
    /// Beside the AVX2 kernel it is held to AVX2 too. That holds for the whole process, until the next load.
    pub fn load(beside: Kernel) -> Option<Self> {
        let symbol = format!("_ZN3hwy6VQSortEP{}mNS_13SortAscendingE", T::MANGLED);
        // SAFETY: each mangled name spells out the signature that it is called with.
        unsafe {
            let library = Library::new("libhwy_contrib.so.1").ok()?;
            let disable =
                library.get::<unsafe extern "C" fn(i64)>(b"_ZN3hwy14DisableTargetsEl").ok()?;
            disable(if beside == Kernel::Avx2 { BEYOND_AVX2 } else { 0 });
            let sort = *library.get(symbol.as_bytes()).ok()?;
            Some(Self { sort, _library: library })
        }
    }

    pub fn sort(&self, keys: &mut [T]) {
        // SAFETY: the library is loaded, and the keys are a slice.
        unsafe { (self.sort)(keys.as_mut_ptr(), keys.len()) }
    }
}
