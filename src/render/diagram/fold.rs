//! Keeps a crowded level readable: the parts that carry the most stay, and the rest share boxes.

/// A level is drawn whole if it has no more boxes than this in all, in a chain, and in a column.
const WHOLE: [usize; 3] = [48, 14, 12];

const MAX_BOXES: usize = 40;

/// Of a longer chain, the middle is one box.
const MAX_COLUMNS: usize = 9;

const MAX_ROWS: usize = 8;

/// The members of each box. `wires` run from lower to higher members, in the order of their
/// ends, and so do the wires between the boxes.
pub(super) fn fold(weights: &[f64], wires: &[(usize, usize)]) -> Vec<Vec<usize>> {
    // No wire joins members at one distance from the end, so a box of them makes no loop.
    let mut distances = vec![0usize; weights.len()];
    for &(from, to) in wires.iter().rev() {
        distances[from] = distances[from].max(distances[to] + 1);
    }
    let length = distances.iter().max().map_or(0, |most| most + 1);
    let mut heights = vec![0; length];
    distances.iter().for_each(|&distance| heights[distance] += 1);
    let sizes = [weights.len(), length, heights.into_iter().max().unwrap_or(0)];
    if sizes.into_iter().zip(WHOLE).all(|(size, most)| size <= most) {
        return (0..weights.len()).map(|member| vec![member]).collect();
    }
    let half = MAX_COLUMNS / 2;
    let cut = length.saturating_sub(MAX_COLUMNS);
    // What was asked for by name weighs infinitely, and must stay.
    let is_lost = |(weight, distance): (&f64, &usize)| {
        weight.is_infinite() && (half..=half + cut).contains(distance)
    };
    let cut = if weights.iter().zip(&distances).any(is_lost) { 0 } else { cut };
    let mut columns = vec![Vec::new(); length - cut];
    for (member, &distance) in distances.iter().enumerate() {
        let column =
            if distance <= half { distance } else { distance.saturating_sub(cut).max(half) };
        columns[column].push(member);
    }
    let rows = (MAX_BOXES / columns.len()).clamp(2, MAX_ROWS);
    let mut boxes = Vec::new();
    for (column, mut members) in columns.into_iter().enumerate().rev() {
        members.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        let wanted = members.iter().take_while(|&&member| weights[member].is_infinite()).count();
        let kept = match members.len() {
            _ if cut > 0 && column == half => 0,
            all if all <= rows => all,
            _ => wanted.max(rows - 1),
        };
        let mut rest = members.split_off(kept);
        rest.sort_unstable();
        boxes.extend(members.into_iter().map(|member| vec![member]));
        boxes.extend((!rest.is_empty()).then_some(rest));
    }
    boxes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn folding_loses_nothing_and_makes_no_loop(
            pairs in prop::collection::vec((0..150usize, 1..30usize), 0..400),
        ) {
            let mut wires: Vec<_> = pairs.into_iter().map(|(from, step)| (from, from + step)).collect();
            wires.sort_by_key(|wire| wire.1);
            let weights: Vec<_> = (0..180).map(|member| f64::from(member * 37 % 101)).collect();
            let boxes = fold(&weights, &wires);
            prop_assert!(boxes.len() <= MAX_BOXES);
            let mut members = boxes.concat();
            members.sort_unstable();
            prop_assert_eq!(members, (0..180).collect::<Vec<_>>());
            let place = |member| boxes.iter().position(|members| members.contains(&member));
            prop_assert!(wires.iter().all(|&(from, to)| place(from) <= place(to)));
        }
    }
}
