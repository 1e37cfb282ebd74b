//! Lists of the lanes that pass a test. Such tests are hard to predict, so nothing here branches on them.

use super::lanes::LANES;

/// The positions of the ones in `mask`.
#[inline(always)]
pub(crate) fn lanes_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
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

/// Appends `first` plus the position of each one in `mask`.
#[inline(always)]
pub(crate) fn push_lanes(list: &mut Vec<u32>, first: u32, mask: u64) {
    let mask = mask as u8;
    let mut items = [first; LANES];
    items.iter_mut().zip(&POSITIONS[usize::from(mask)]).for_each(|(item, lane)| *item += lane);
    list.extend_from_slice(&items);
    list.truncate(list.len() - mask.count_zeros() as usize);
}

/// Appends `item` if it is `wanted`.
#[inline(always)]
pub(crate) fn push_if(list: &mut Vec<u32>, item: u32, wanted: bool) {
    list.push(item);
    list.truncate(list.len() - usize::from(!wanted));
}
