//! Exact Delaunay triangulation.

use core::slice;

use selfimp_core::compare::{Coordinate, Exact};
use selfimp_core::{Job, Number, delaunay};

use crate::handle::{Handle, Kind, Storage, Strategies, checked};
use crate::status::{SelfimpResult, report};

type Workspace<T> = delaunay::Workspace<T, Storage, Strategies>;

/// A triangulation. It points into the workspace, and holds until that is used again.
#[repr(C)]
pub struct SelfimpMesh {
    /// Three point indices each, counter-clockwise with y up.
    pub triangles: *const [u32; 3],
    /// 0 if all points are on a line.
    pub triangle_count: usize,
    /// Counter-clockwise, with collinear points.
    pub hull: *const u32,
    /// The points on the hull.
    pub hull_count: usize,
    /// Each a point that was dropped, and the equal one that was kept.
    pub duplicates: *const [u32; 2],
    /// The points that were dropped.
    pub duplicate_count: usize,
}

unsafe fn init<T: Coordinate>(
    number: Number,
    workspace: (*mut u64, usize),
    model: (*const u8, usize),
) -> SelfimpResult {
    let make = |model: &_, storage| Workspace::<T>::only(Default::default(), model, storage);
    // SAFETY: the caller's promise.
    report(|| unsafe {
        Handle::set_up(
            Kind(Job::Delaunay, number),
            workspace,
            model,
            delaunay::workspace_words,
            make,
        )
    })
}

unsafe fn triangulate<T: Coordinate>(
    number: Number,
    workspace: *mut u64,
    xy: *const T,
    n: usize,
    mesh: *mut SelfimpMesh,
) -> SelfimpResult {
    report(|| {
        // SAFETY: the caller's promise. A `Duplicate` is two `u32`s.
        unsafe {
            let handle = Handle::<Workspace<T>>::at(Kind(Job::Delaunay, number), workspace, n)?;
            let (points, out) =
                (slice::from_raw_parts(checked(xy)?.as_ptr().cast(), n), checked(mesh)?);
            let mesh = handle.workspace.triangulate(&handle.model, &mut Exact, points)?;
            out.write(SelfimpMesh {
                triangles: mesh.triangles().as_ptr(),
                triangle_count: mesh.triangles().len(),
                hull: mesh.hull().as_ptr(),
                hull_count: mesh.hull().len(),
                duplicates: mesh.duplicates().as_ptr().cast(),
                duplicate_count: mesh.duplicates().len(),
            });
            handle.note(handle.workspace.stats());
        }
        Ok(())
    })
}

/// Sets a workspace of `words` up to triangulate `i16` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_init_i16(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init::<i16>(Number::I16, (workspace, words), (model, bytes)) }
}

/// Triangulates `n` points, given as x0, y0, x1, y1, and so on.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_i16(
    workspace: *mut u64,
    xy: *const i16,
    n: usize,
    mesh: *mut SelfimpMesh,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { triangulate(Number::I16, workspace, xy, n, mesh) }
}

/// Sets a workspace of `words` up to triangulate `i32` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_init_i32(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init::<i32>(Number::I32, (workspace, words), (model, bytes)) }
}

/// Triangulates `n` points, given as x0, y0, x1, y1, and so on.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_i32(
    workspace: *mut u64,
    xy: *const i32,
    n: usize,
    mesh: *mut SelfimpMesh,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { triangulate(Number::I32, workspace, xy, n, mesh) }
}

/// Sets a workspace of `words` up to triangulate `f32` with a model of `bytes`.
///
/// # Safety
/// Each pointer is null, or stays valid and in place for as long as the workspace is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_init_f32(
    workspace: *mut u64,
    words: usize,
    model: *const u8,
    bytes: usize,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { init::<f32>(Number::F32, (workspace, words), (model, bytes)) }
}

/// Triangulates `n` points, given as x0, y0, x1, y1, and so on.
///
/// # Safety
/// Each pointer is null or valid, nothing overlaps, and no other call is using the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn selfimp_delaunay_f32(
    workspace: *mut u64,
    xy: *const f32,
    n: usize,
    mesh: *mut SelfimpMesh,
) -> SelfimpResult {
    // SAFETY: the caller's promise.
    unsafe { triangulate(Number::F32, workspace, xy, n, mesh) }
}
