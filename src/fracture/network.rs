//! The list of bonds, and the harm that they have come to.
//!
//! Each site has a row with all its bonds, so a bond is in two rows, and threads share nothing that they write.

use crate::simd::{LANES, unrolled};

/// Eight bonds of one site, in 12 bytes each. A lane that is left over ends at the site itself.
///
/// A bond of length r and stiffness k has the energy K s²/2 at the stretch s, with the weight K = kr². Both numbers are
/// zero if it is broken. Their rounding gives no force at rest or in a rotation, since the stretch comes from the
/// displacements.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bundle {
    pub ends: [u32; LANES],
    pub weights: [f32; LANES],
    /// 1/r².
    pub inverse_squares: [f32; LANES],
}

/// One lane of a bundle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub end: usize,
    pub weight: f64,
    pub inverse_square: f64,
}

/// What has happened to a bond.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Harm {
    /// The largest stretch that its law has seen.
    pub stretch: f64,
    /// The share of its stiffness that is left.
    pub integrity: f64,
    pub is_cut: bool,
}

/// A bond that is harmed. Few are, so the others take no memory for this.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scar {
    /// The bond as it was.
    pub intact: Link,
    pub harm: Harm,
}

#[derive(Clone, Debug)]
pub(super) struct Network {
    /// Where each row starts, and where the last ends.
    starts: Vec<usize>,
    bundles: Vec<Bundle>,
    /// For each site, in the order of the other ends.
    scars: Vec<Vec<Scar>>,
}

impl Harm {
    pub const CUT: Self = Self { stretch: 0.0, integrity: 0.0, is_cut: true };
}

impl Bundle {
    /// With up to eight `links` of a `site`.
    pub fn new(site: usize, links: &[Link]) -> Self {
        let mut bundle =
            Self { ends: [site as u32; LANES], weights: [0.0; LANES], inverse_squares: [0.0; LANES] };
        links.iter().enumerate().for_each(|(lane, link)| bundle.set(lane, link));
        bundle
    }

    /// The entries of a list `by_site` at the other ends.
    #[inline(always)]
    pub fn gathered<'a, T>(&self, by_site: &'a [T]) -> [&'a T; LANES] {
        unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => &by_site[self.ends[lane] as usize])
    }

    #[inline]
    fn link(&self, lane: usize) -> Link {
        Link {
            end: self.ends[lane] as usize,
            weight: self.weights[lane].into(),
            inverse_square: self.inverse_squares[lane].into(),
        }
    }

    fn set(&mut self, lane: usize, link: &Link) {
        self.ends[lane] = link.end as u32;
        self.weights[lane] = link.weight as f32;
        self.inverse_squares[lane] = if self.weights[lane] > 0.0 { link.inverse_square as f32 } else { 0.0 };
    }
}

impl Network {
    /// One with no rows yet, and with room for so many `bundles`.
    pub fn with_capacity(bundles: usize) -> Self {
        Self { starts: vec![0], bundles: Vec::with_capacity(bundles), scars: Vec::new() }
    }

    /// Adds the `row` of the next site.
    pub fn push(&mut self, row: &[Bundle]) {
        self.bundles.extend_from_slice(row);
        self.starts.push(self.bundles.len());
        self.scars.push(Vec::new());
    }

    pub fn shrink_to_fit(&mut self) {
        self.bundles.shrink_to_fit();
    }

    pub fn sites(&self) -> usize {
        self.scars.len()
    }

    #[inline]
    pub fn row(&self, site: usize) -> &[Bundle] {
        &self.bundles[self.starts[site]..self.starts[site + 1]]
    }

    pub fn rows_mut(&mut self) -> Vec<&mut [Bundle]> {
        let mut rest = &mut self.bundles[..];
        self.starts.windows(2).filter_map(|ends| rest.split_off_mut(..ends[1] - ends[0])).collect()
    }

    /// All bonds of a `site`, the broken ones too, in the order of their other ends.
    #[inline]
    pub fn links(&self, site: usize) -> impl Iterator<Item = Link> + Clone {
        let lanes = self.row(site).iter().flat_map(|bundle| (0..LANES).map(|lane| bundle.link(lane)));
        lanes.filter(move |link| link.end != site)
    }

    /// Those that still carry a force.
    #[inline]
    pub fn live_links(&self, site: usize) -> impl Iterator<Item = Link> + Clone {
        self.links(site).filter(|link| link.weight > 0.0)
    }

    pub fn scars(&self, site: usize) -> &[Scar] {
        &self.scars[site]
    }

    pub fn scar(&self, site: usize, end: usize) -> Option<&Scar> {
        Some(&self.scars[site][self.scar_index(site, end).ok()?])
    }

    /// Records the `harm` of the bond between two sites, in place of any earlier one.
    pub fn mark(&mut self, [a, b]: [usize; 2], harm: Harm) {
        for [site, end] in [[a, b], [b, a]] {
            let index = self.scar_index(site, end).unwrap_or_else(|index| {
                let intact = self.links(site).find(|link| link.end == end).expect("a bond is in two rows");
                self.scars[site].insert(index, Scar { intact, harm });
                index
            });
            let scar = &mut self.scars[site][index];
            scar.harm = harm;
            let weakened = Link { weight: scar.intact.weight * harm.integrity, ..scar.intact };
            self.replace(site, &weakened);
        }
    }

    /// Makes every bond intact.
    pub fn heal(&mut self) {
        for site in 0..self.sites() {
            std::mem::take(&mut self.scars[site]).iter().for_each(|scar| self.replace(site, &scar.intact));
        }
    }

    fn scar_index(&self, site: usize, end: usize) -> Result<usize, usize> {
        self.scars[site].binary_search_by_key(&end, |scar| scar.intact.end)
    }

    /// Puts a `link` of a `site` in the place of that with the same end.
    fn replace(&mut self, site: usize, link: &Link) {
        for bundle in &mut self.bundles[self.starts[site]..self.starts[site + 1]] {
            if let Some(lane) = bundle.ends.iter().position(|&end| end as usize == link.end) {
                return bundle.set(lane, link);
            }
        }
    }
}
