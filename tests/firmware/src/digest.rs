//! A mesh in one word, so that the host can tell the image the right answers.

/// The triangles' order, and the corner that each starts at, do not count.
#[inline(never)]
pub fn digest(
    triangles: &[[u32; 3]],
    hull: &[u32],
    duplicates: impl Iterator<Item = [u32; 2]>,
) -> u32 {
    let mix = |state: u32, value: u32| (state.rotate_left(13) ^ value).wrapping_mul(0x9e37_79b1);
    let corner = |a, b, c| mix(mix(mix(mix(1, a), b), c), 0);
    let each =
        triangles.iter().map(|&[a, b, c]| corner(a, b, c) ^ corner(b, c, a) ^ corner(c, a, b));
    hull.iter().copied().chain(duplicates.flatten()).fold(each.fold(0, u32::wrapping_add), mix)
}
