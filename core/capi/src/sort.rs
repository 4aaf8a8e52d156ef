//! Sorting: ascending, floats in the total order of IEEE 754, equal keys in index order.

use core::slice;

use selfimp_core::compare::{Key, Natural};
use selfimp_core::{Job, Number, sort};

use crate::handle::{Handle, Kind, Storage, Strategies, checked};
use crate::status::{SelfimpResult, SelfimpStatus, report};

type Workspace = sort::Workspace<Storage, Strategies>;

unsafe fn init(
    number: Number,
    workspace: (*mut u64, usize),
    model: (*const u8, usize),
) -> SelfimpResult {
    let make = |model: &_, storage| Workspace::only(Default::default(), model, storage);
    // SAFETY: the caller's promise.
    report(|| unsafe {
        Handle::set_up(Kind(Job::Sort, number), workspace, model, sort::workspace_words, make)
    })
}

unsafe fn sort<T: Key>(
    number: Number,
    workspace: *mut u64,
    keys: *mut T,
    n: usize,
) -> SelfimpResult {
    report(|| {
        // SAFETY: the caller's promise.
        let (handle, keys) = unsafe {
            (
                Handle::<Workspace>::at(Kind(Job::Sort, number), workspace, n)?,
                slice::from_raw_parts_mut(checked(keys)?.as_ptr(), n),
            )
        };
        handle.workspace.sort(&handle.model, &mut Natural, keys)?;
        handle.note(handle.workspace.stats());
        Ok(())
    })
}

unsafe fn argsort<T: Key>(
    number: Number,
    workspace: *mut u64,
    keys: *const T,
    n: usize,
    order: *mut u32,
) -> SelfimpResult {
    report(|| {
        // SAFETY: the caller's promise.
        unsafe {
            let handle = Handle::<Workspace>::at(Kind(Job::Sort, number), workspace, n)?;
            let (keys, order) =
                (slice::from_raw_parts(checked(keys)?.as_ptr(), n), checked(order)?);
            let found = handle.workspace.argsort(&handle.model, &mut Natural, keys)?;
            order.as_ptr().copy_from_nonoverlapping(found.as_ptr(), n);
            handle.note(handle.workspace.stats());
        }
        Ok(())
    })
}

unsafe fn argsort_present<T: Key>(
    number: Number,
    workspace: *mut u64,
    keys: *const T,
    present: *const u8,
    n: usize,
    order: *mut u32,
    count: *mut usize,
) -> SelfimpResult {
    report(|| {
        // SAFETY: the caller's promise, and bytes of 0 or 1 are `bool`s.
        unsafe {
            let handle = Handle::<Workspace>::at(Kind(Job::Sort, number), workspace, n)?;
            let keys = slice::from_raw_parts(checked(keys)?.as_ptr(), n);
            let present = slice::from_raw_parts(checked(present)?.as_ptr(), n);
            if let Some(found) = present.iter().position(|&flag| flag > 1) {
                return Err(SelfimpResult { found, ..SelfimpStatus::NotAFlag.into() });
            }
            let present: &[bool] = slice::from_raw_parts(present.as_ptr().cast(), n);
            let (order, count) = (checked(order)?, checked(count)?);
            let found =
                handle.workspace.argsort_present(&handle.model, &mut Natural, keys, present)?;
            order.as_ptr().copy_from_nonoverlapping(found.as_ptr(), found.len());
            count.write(found.len());
            handle.note(handle.workspace.stats());
        }
        Ok(())
    })
}

/// Sets a workspace of `words` up to sort `i16` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_init_i16(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init(Number::I16, (workspace, words), (model, bytes)) }
}

/// Sorts `n` keys in place.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_i16(
    workspace: *mut u64,
    keys: *mut i16,
    n: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { sort(Number::I16, workspace, keys, n) }
}

/// Writes the indices of `n` keys to `order`, in sorted order.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_i16(
    workspace: *mut u64,
    keys: *const i16,
    n: usize,
    order: *mut u32,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort(Number::I16, workspace, keys, n, order) }
}

/// Writes the indices of those of `n` keys whose `present` is 1 to `order`, in sorted order, and
/// their number to `count`. The keys where it is 0 may hold anything.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_present_i16(
    workspace: *mut u64,
    keys: *const i16,
    present: *const u8,
    n: usize,
    order: *mut u32,
    count: *mut usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort_present(Number::I16, workspace, keys, present, n, order, count) }
}

/// Sets a workspace of `words` up to sort `i32` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_init_i32(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init(Number::I32, (workspace, words), (model, bytes)) }
}

/// Sorts `n` keys in place.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_i32(
    workspace: *mut u64,
    keys: *mut i32,
    n: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { sort(Number::I32, workspace, keys, n) }
}

/// Writes the indices of `n` keys to `order`, in sorted order.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_i32(
    workspace: *mut u64,
    keys: *const i32,
    n: usize,
    order: *mut u32,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort(Number::I32, workspace, keys, n, order) }
}

/// Writes the indices of those of `n` keys whose `present` is 1 to `order`, in sorted order, and
/// their number to `count`. The keys where it is 0 may hold anything.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_present_i32(
    workspace: *mut u64,
    keys: *const i32,
    present: *const u8,
    n: usize,
    order: *mut u32,
    count: *mut usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort_present(Number::I32, workspace, keys, present, n, order, count) }
}

/// Sets a workspace of `words` up to sort `f32` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_init_f32(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init(Number::F32, (workspace, words), (model, bytes)) }
}

/// Sorts `n` keys in place.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_sort_f32(
    workspace: *mut u64,
    keys: *mut f32,
    n: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { sort(Number::F32, workspace, keys, n) }
}

/// Writes the indices of `n` keys to `order`, in sorted order.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_f32(
    workspace: *mut u64,
    keys: *const f32,
    n: usize,
    order: *mut u32,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort(Number::F32, workspace, keys, n, order) }
}

/// Writes the indices of those of `n` keys whose `present` is 1 to `order`, in sorted order, and
/// their number to `count`. The keys where it is 0 may hold anything.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_argsort_present_f32(
    workspace: *mut u64,
    keys: *const f32,
    present: *const u8,
    n: usize,
    order: *mut u32,
    count: *mut usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { argsort_present(Number::F32, workspace, keys, present, n, order, count) }
}
