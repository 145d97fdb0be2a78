//! A linear ordering with few costly pairs, by moving one element at a time to its best place.

/// Improves a permutation until moving no single element saves anything. `excess` is the cost of its first argument
/// before its second, over that of the reverse.
pub fn sift(order: &mut Vec<usize>, excess: impl Fn(usize, usize) -> i32) {
    let count = order.len();
    let mut table = vec![0; count * count];
    for a in 0..count {
        for b in 0..a {
            table[a * count + b] = excess(a, b);
            table[b * count + a] = -table[a * count + b];
        }
    }
    let mut has_improved = true;
    while has_improved {
        has_improved = false;
        for element in 0..count {
            let from = order.iter().position(|&other| other == element).expect("it is a permutation");
            order.remove(from);
            let to = cheapest_place(order.iter().map(|&other| table[other * count + element]), from);
            order.insert(to, element);
            has_improved |= to != from;
        }
    }
}

/// Given what it costs to pass each of the others in turn. Of equal places, the nearest to `from`.
fn cheapest_place(passing_costs: impl Iterator<Item = i32>, from: usize) -> usize {
    let later = passing_costs.scan(0, |sum, cost| {
        *sum += cost;
        Some(*sum)
    });
    let costs = [0].into_iter().chain(later).enumerate();
    costs.min_by_key(|&(place, cost)| (cost, place.abs_diff(from))).map_or(from, |(place, _)| place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_sifting_no_element_has_a_better_place() {
        const COUNT: usize = 7;
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let crossings = [(); COUNT].map(|()| [(); COUNT].map(|()| random.i32(0..4)));
            let total = |order: &[usize]| -> i32 {
                let pairs = (0..COUNT).flat_map(|second| (0..second).map(move |first| (first, second)));
                pairs.map(|(first, second)| crossings[order[first]][order[second]]).sum()
            };
            let mut order: Vec<usize> = (0..COUNT).collect();
            sift(&mut order, |a, b| crossings[a][b] - crossings[b][a]);
            for from in 0..COUNT {
                for to in 0..COUNT {
                    let mut moved = order.clone();
                    let element = moved.remove(from);
                    moved.insert(to, element);
                    assert!(total(&order) <= total(&moved), "seed {seed}");
                }
            }
        }
    }
}
