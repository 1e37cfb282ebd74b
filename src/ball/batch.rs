//! One cell, cut about several centres at once.

use crate::{
    geometry::{
        Cap, Kept, Moments, Piece, Point, Simplex,
        cap::Arc,
        coords::{Coords, lane_of, set_lane},
        moments::Lump,
        piece::Sink,
    },
    simd::{LANES, Lanes, Level, Real, Simd, Wide},
};

/// The centres for [`ApproxBall::cut_batches`](super::ApproxBall::cut_batches), and what it keeps for each.
///
/// Each push adds one piece to every lane. A lane that has no such piece gets one of no volume, with
/// finite coordinates. A lane that is whole must have no other pieces.
#[derive(Clone, Debug)]
pub struct Batch<const D: usize> {
    pub(crate) level: Level,
    pub(crate) centres: [Lanes; D],
    /// One where the whole cell is kept, and zero elsewhere.
    pub(crate) whole: Lanes,
    /// D + 1 vertices for each simplex.
    pub(crate) vertices: Vec<[Lanes; D]>,
    caps: Vec<Arc<Lanes, D>>,
    lumps: Vec<Lump<Lanes, D>>,
}

impl<const D: usize> Batch<D> {
    /// The centres, axis by axis. Spare lanes repeat a centre.
    pub fn centres(&self) -> &[Lanes; D] {
        &self.centres
    }

    /// Keeps the whole cell in these lanes.
    #[inline]
    pub fn keep_whole(&mut self, lanes: [bool; LANES]) {
        self.whole = Lanes(lanes.map(f64::from));
    }

    /// Adds the simplices whose vertex i is `vertex(i)`, for i from 0 to `D`.
    #[inline(always)]
    pub fn push_simplices(&mut self, vertex: impl FnMut(usize) -> [Lanes; D]) {
        self.vertices.extend((0..D + 1).map(vertex));
    }

    /// Adds the caps to the right of the chords `from` → `to`, in 2D. A cap's bulge is its height over
    /// half its chord.
    #[inline(always)]
    pub fn push_caps(&mut self, from: [Lanes; D], to: [Lanes; D], bulge: Lanes) {
        self.caps.push(Arc { from: Coords(from), to: Coords(to), bulge });
    }

    /// Adds regions that are known by their [`Moments`].
    #[inline(always)]
    pub fn push_regions(&mut self, volume: Lanes, centroid: [Lanes; D], covariance: [[Lanes; D]; D]) {
        self.lumps.push(Lump { volume, centroid: Coords(centroid), covariance: covariance.map(Coords) });
    }

    pub(crate) fn new(level: Level) -> Self {
        Self {
            level,
            centres: [Lanes::ZERO; D],
            whole: Lanes::ZERO,
            vertices: Vec::new(),
            caps: Vec::new(),
            lumps: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.whole = Lanes::ZERO;
        self.vertices.clear();
        self.caps.clear();
        self.lumps.clear();
    }

    #[inline(always)]
    pub(crate) fn has_pieces(&self) -> bool {
        self.vertices.len() + self.caps.len() + self.lumps.len() > 0
    }

    pub(crate) fn has_regions(&self) -> bool {
        !self.lumps.is_empty()
    }

    /// Replaces what is kept by what `cut` keeps of each of the cell's `parts`.
    pub(crate) fn cut_again(&mut self, parts: &[Simplex<D>], cut: impl Fn(&Simplex<D>, &mut [Self])) {
        self.clear();
        let mut kept = self.clone();
        for part in parts {
            kept.clear();
            cut(part, std::slice::from_mut(&mut kept));
            if kept.whole != Lanes::ZERO {
                let vertex =
                    |i: usize, lane: usize| part.vertices()[if kept.whole.0[lane] > 0.0 { i } else { 0 }];
                self.push_simplices(|i| {
                    std::array::from_fn(|axis| Lanes::from_fn(|lane| vertex(i, lane)[axis]))
                });
            }
            self.vertices.append(&mut kept.vertices);
            self.lumps.append(&mut kept.lumps);
        }
    }

    /// Hands every piece to `sink`.
    #[inline(always)]
    pub(crate) fn replay<S: Simd>(&self, simd: S, sink: &mut impl Sink<Wide<S>, D>) {
        for simplex in self.vertices.chunks_exact(D + 1) {
            let mut vertices = [Coords::load(simd, &simplex[0]); 4];
            for i in 1..=D {
                vertices[i] = Coords::load(simd, &simplex[i]);
            }
            sink.simplex(vertices);
        }
        if const { D == 2 } {
            for cap in &self.caps {
                let from = Coords::load(simd, &cap.from.0);
                let to = Coords::load(simd, &cap.to.0);
                sink.cap(Arc { from, to, bulge: cap.bulge.load(simd) });
            }
        }
        for lump in &self.lumps {
            let centroid = Coords::load(simd, &lump.centroid.0);
            let mut covariance = [centroid; D];
            for (row, lanes) in covariance.iter_mut().zip(&lump.covariance) {
                *row = Coords::load(simd, &lanes.0);
            }
            sink.lump(Lump { volume: lump.volume.load(simd), centroid, covariance });
        }
    }

    /// Fills the lanes from single cuts.
    #[inline(always)]
    pub(super) fn cut_each(batches: &mut [Self], cut: impl Fn(&Point<D>, &mut Vec<Piece<D>>) -> Kept) {
        let mut pieces = Vec::with_capacity(8);
        let mut last = None;
        for batch in batches {
            for lane in 0..LANES {
                let centre = lane_of(&batch.centres, lane);
                let kept = match last {
                    Some((earlier, kept)) if earlier == centre => kept,
                    _ => {
                        pieces.clear();
                        cut(&centre, &mut pieces)
                    }
                };
                match kept {
                    Kept::Nothing => {}
                    Kept::Whole => batch.whole.0[lane] = 1.0,
                    Kept::Pieces => batch.put(lane, &pieces),
                }
                last = Some((centre, kept));
            }
        }
    }

    /// Writes `pieces` to one lane, and adds empty pieces to the others as needed.
    pub(super) fn put(&mut self, lane: usize, pieces: &[Piece<D>]) {
        let mut vertices = 0;
        let mut caps = 0;
        let mut lumps = 0;
        let spot = self.centres;
        for piece in pieces {
            match piece {
                Piece::Simplex(simplex) => {
                    if self.vertices.len() == vertices {
                        self.push_simplices(|_| spot);
                    }
                    for (slot, vertex) in self.vertices[vertices..].iter_mut().zip(simplex.vertices()) {
                        set_lane(slot, lane, vertex);
                    }
                    vertices += D + 1;
                }
                Piece::Cap(Cap(arc)) => {
                    if self.caps.len() == caps {
                        self.push_caps(spot, spot, Lanes::ZERO);
                    }
                    let slot = &mut self.caps[caps];
                    set_lane(&mut slot.from.0, lane, &arc.from.point());
                    set_lane(&mut slot.to.0, lane, &arc.to.point());
                    slot.bulge.0[lane] = arc.bulge;
                    caps += 1;
                }
                Piece::Region(Moments { volume, centroid, covariance }) => {
                    if self.lumps.len() == lumps {
                        self.push_regions(Lanes::ZERO, spot, [[Lanes::ZERO; D]; D]);
                    }
                    let slot = &mut self.lumps[lumps];
                    slot.volume.0[lane] = *volume;
                    set_lane(&mut slot.centroid.0, lane, centroid);
                    for (row, column) in slot.covariance.iter_mut().zip(covariance.data.0) {
                        set_lane(&mut row.0, lane, &column.into());
                    }
                    lumps += 1;
                }
            }
        }
    }

    /// What one lane holds.
    #[cfg(feature = "testing")]
    pub(crate) fn pieces(&self, lane: usize, cell: &Simplex<D>) -> Vec<Piece<D>> {
        let at = |lanes: &[Lanes; D]| Coords::from(lane_of(lanes, lane));
        let mut pieces = Vec::from_iter((self.whole.0[lane] > 0.0).then_some(Piece::Simplex(*cell)));
        for simplex in self.vertices.chunks_exact(D + 1) {
            pieces.simplex(std::array::from_fn(|i| at(&simplex[i.min(D)])));
        }
        for cap in &self.caps {
            pieces.cap(Arc { from: at(&cap.from.0), to: at(&cap.to.0), bulge: cap.bulge.0[lane] });
        }
        for lump in &self.lumps {
            let covariance = lump.covariance.map(|row| at(&row.0));
            pieces.lump(Lump { volume: lump.volume.0[lane], centroid: at(&lump.centroid.0), covariance });
        }
        pieces
    }
}

impl<S: Simd, const D: usize> Sink<Wide<S>, D> for Batch<D> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<Wide<S>, D>; 4]) {
        self.vertices.reserve(D + 1);
        for vertex in &vertices[..=D] {
            self.vertices.push(vertex.store());
        }
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<Wide<S>, D>) {
        self.push_caps(arc.from.store(), arc.to.store(), Lanes::store(arc.bulge));
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<Wide<S>, D>) {
        if Wide::any(lump.volume.over(0.0)) {
            let mut covariance = [self.centres; D];
            for (lanes, row) in covariance.iter_mut().zip(lump.covariance) {
                *lanes = row.store();
            }
            self.push_regions(Lanes::store(lump.volume), lump.centroid.store(), covariance);
        }
    }
}

/// Fills each of `$batches` from an expression that takes the centres as vectors, and gives the whole lanes.
macro_rules! cut_lanes {
    ($cell:ident, $batches:ident, |$batch:ident, $centres:ident| $whole:expr) => {
        if let Some(level) = $batches.first().map(|batch| batch.level) {
            crate::simd::vectorize!(level, simd => {
                // With a copy, the compiler can take what depends on the cell alone out of the loop.
                let $cell = &{ *$cell };
                for $batch in &mut *$batches {
                    let $centres = crate::geometry::coords::Coords::load(simd, &$batch.centres);
                    let whole = $whole;
                    $batch.whole = crate::simd::Lanes::store($centres[0].constant(1.0).only(whole));
                }
            })
        }
    };
}
pub(super) use cut_lanes;
