//! Lists of the lanes that pass a test. Such tests are hard to predict, so nothing here branches on them.

use super::lanes::LANES;

/// The number of bits in one word of a bit set.
pub(crate) const WORD_BITS: usize = u64::BITS as usize;

/// The positions of the ones in `word`, from the lowest up.
#[inline(always)]
pub(crate) fn ones_in(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// The lanes that have a one in `mask`.
#[inline(always)]
pub(crate) fn lanes_in(mask: u64) -> impl Iterator<Item = usize> {
    // The remainder only tells the compiler that the lane is in range.
    ones_in(mask).map(|lane| lane % LANES)
}

/// For each mask, the positions of its ones.
static POSITIONS: [[u32; LANES]; 1 << LANES] = {
    let mut table = [[0; LANES]; 1 << LANES];
    let mut index = 0;
    while index < LANES << LANES {
        let mask = index / LANES;
        let lane = index % LANES;
        // A later lane overwrites one whose bit is not set.
        table[mask][(mask % (1 << lane)).count_ones() as usize] = lane as u32;
        index += 1;
    }
    table
};

/// Starts with `first` plus the position of each one in `mask`.
#[inline(always)]
fn positions(first: u32, mask: u8) -> [u32; LANES] {
    let mut items = [first; LANES];
    items.iter_mut().zip(&POSITIONS[usize::from(mask)]).for_each(|(item, lane)| *item += lane);
    items
}

/// Appends `first` plus the position of each one in `mask`.
#[inline(always)]
pub(crate) fn push_lanes(list: &mut Vec<u32>, first: u32, mask: u64) {
    let mask = mask as u8;
    list.extend_from_slice(&positions(first, mask));
    list.truncate(list.len() - mask.count_zeros() as usize);
}

/// Sets `list` to what [`push_lanes`] would append for each of `groups`, with less work for each.
#[inline(always)]
pub(crate) fn list_lanes<G>(
    list: &mut Vec<u32>,
    groups: &[G],
    first: impl Fn(&G) -> u32,
    mask: impl Fn(&G) -> u8,
) {
    list.resize(groups.len() * LANES, 0);
    let room = &mut list[..];
    let mut length = 0;
    for group in groups {
        room[length..][..LANES].copy_from_slice(&positions(first(group), mask(group)));
        length += mask(group).count_ones() as usize;
    }
    list.truncate(length);
}

/// Keeps the items that are `wanted`.
#[inline(always)]
pub(crate) fn retain(list: &mut Vec<u32>, mut wanted: impl FnMut(u32) -> bool) {
    let items = &mut list[..];
    let mut kept = 0;
    for position in 0..items.len() {
        let item = items[position];
        items[kept] = item;
        kept += usize::from(wanted(item));
    }
    list.truncate(kept);
}
