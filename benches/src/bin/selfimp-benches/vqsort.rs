//! Highway's vqsort, from the system's library if there is one (Debian: `libhwy-dev`).
#![allow(unsafe_code, reason = "it calls a C++ library")]

use libloading::Library;

use crate::sort::Sortable;

/// `hwy::Sorter` holds one pointer. This leaves room to spare.
type Sorter = [usize; 8];

pub struct Vqsort<T> {
    sorter: Box<Sorter>,
    /// The last argument, an empty tag, takes no register.
    sort: unsafe extern "C" fn(*const Sorter, *mut T, usize),
    _library: Library,
}

impl<T: Sortable> Vqsort<T> {
    pub fn load() -> Option<Self> {
        let symbol = format!("_ZNK3hwy6SorterclEP{}mNS_13SortAscendingE", T::MANGLED);
        let mut sorter = Box::new(Sorter::default());
        // SAFETY: each mangled name spells out the signature that it is called with.
        unsafe {
            let library = Library::new("libhwy_contrib.so.1").ok()?;
            // Versions that need no buffer have no constructor to call.
            if let Ok(new) = library.get::<unsafe extern "C" fn(*mut Sorter)>(b"_ZN3hwy6SorterC1Ev")
            {
                new(&raw mut *sorter);
            }
            let sort = *library.get(symbol.as_bytes()).ok()?;
            Some(Self { sorter, sort, _library: library })
        }
    }

    pub fn sort(&self, keys: &mut [T]) {
        // SAFETY: the sorter was constructed, the library is loaded, and the keys are a slice.
        unsafe { (self.sort)(&raw const *self.sorter, keys.as_mut_ptr(), keys.len()) }
    }
}
