//! Gives each wire between two columns a vertical track, so that no two wires run on one line.

/// Lines closer than this look like one.
pub(super) const NEAR: i32 = 4;

/// A wire that ends on another's line costs as much as so many crossings.
const OVERLAP_COST: i32 = 100;

/// Each passage is put where it crosses least, and then again with all the others in place.
const ROUNDS: usize = 3;

/// A wire from one height on the left to some on the right, or a bus from some to one.
pub(super) struct Passage {
    pub from: Vec<i32>,
    pub to: Vec<i32>,
    /// It is `None` if it runs straight across.
    pub track: Option<i32>,
    /// The ends that it must reach from the side, as another wire is still on their line.
    pub blocked: Vec<i32>,
}

/// The heights between which a passage runs along its track.
#[derive(Clone, Copy)]
struct Span {
    top: i32,
    bottom: i32,
}

impl Span {
    fn is_crossed_at(self, y: i32) -> bool {
        self.top < y && y < self.bottom
    }

    /// Whether the two are too close to share a track.
    fn meets(self, other: Self) -> bool {
        self.top < other.bottom + 2 * NEAR && other.top < self.bottom + 2 * NEAR
    }
}

impl Passage {
    fn span(&self) -> Span {
        let heights = || self.from.iter().chain(&self.to).copied();
        Span { top: heights().fold(i32::MAX, i32::min), bottom: heights().fold(i32::MIN, i32::max) }
    }

    fn starts_near(&self, y: i32) -> bool {
        self.from.iter().any(|from| (y - from).abs() < NEAR)
    }
}

/// Gives the number of tracks.
pub(super) fn assign_tracks(passages: &mut [Passage]) -> i32 {
    let spans: Vec<_> = passages.iter().map(Passage::span).collect();
    let meet = |a: usize, b: usize| spans[a].meets(spans[b]);
    // This is what it costs to have one passage to the left of another.
    let cost = |left: usize, right: usize| {
        let end = |&y: &i32| {
            i32::from(spans[right].is_crossed_at(y))
                + OVERLAP_COST * i32::from(passages[right].starts_near(y))
        };
        let starts = passages[right].from.iter().map(|&y| i32::from(spans[left].is_crossed_at(y)));
        passages[left].to.iter().map(end).chain(starts).sum::<i32>()
    };
    let bent = (0..passages.len()).filter(|&each| spans[each].top < spans[each].bottom);
    let mut order = Vec::new();
    for next in std::iter::repeat_n(bent, ROUNDS).flatten() {
        order.retain(|&other| other != next);
        let mut change = 0;
        let mut least = 0;
        let mut best = 0;
        for (place, &other) in order.iter().enumerate().filter(|(_, other)| meet(**other, next)) {
            change += cost(other, next) - cost(next, other);
            if change < least {
                least = change;
                best = place + 1;
            }
        }
        order.insert(best, next);
    }
    for (place, &next) in order.iter().enumerate() {
        let before = order[..place].iter().filter(|&&other| meet(other, next));
        let taken = before.filter_map(|&other| passages[other].track).max();
        let is_blocked =
            |&y: &i32| order[place + 1..].iter().any(|&other| passages[other].starts_near(y));
        passages[next].blocked = passages[next].to.iter().copied().filter(is_blocked).collect();
        passages[next].track = Some(taken.map_or(0, |track| track + 1));
    }
    passages.iter().filter_map(|passage| passage.track).max().map_or(0, |last| last + 1)
}
