//! Orthogonal routes between two rows. Each segment that is not upright jogs along one track.
//!
//! Of two jogs to the right, the one that starts further right takes the higher track, and likewise to the
//! left; so two segments cross once if the order says so, and else not at all. Where two would run down the
//! same line, one takes a second jog.

use std::collections::BTreeMap;

use super::edge_ends::BARE_PITCH;

/// Between two jogs on one track.
const MARGIN: f64 = 5.0;
/// Upright pieces that are closer than this must not run beside each other.
const CLEARANCE: f64 = 4.0;
/// How far before its end a second jog would like to start.
const STEPS: [f64; 7] = [12.0, 10.0, 8.0, 6.0, 4.0, -4.0, -6.0];

/// A segment, with its terminals and their places.
pub struct Thread {
    pub terminals: [usize; 2],
    pub places: [f64; 2],
    /// Both ends are above. It then keeps so many tracks free below itself, for its label.
    pub hairpin: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Jog {
    pub track: usize,
    /// Where it turns down early, and the track on which it goes the rest of the way.
    pub second: Option<(f64, usize)>,
}

#[derive(Default)]
pub struct Tracks {
    /// For each thread.
    pub jogs: Vec<Jog>,
    pub count: usize,
    pub overcrowded: bool,
}

/// Threads of one trunk, which share their jog.
struct Net {
    threads: Vec<usize>,
    span: [f64; 2],
    /// Those that must have a higher track, to keep the order and to keep off this one's lines.
    waits_for: [usize; 2],
    followers: Vec<(usize, usize)>,
}

/// A value for each place along a line, in quarters of a pixel.
struct Skyline<T>(BTreeMap<i64, T>);

impl<T: Copy + Default> Skyline<T> {
    fn new() -> Self {
        Self(BTreeMap::from([(i64::MIN, T::default())]))
    }

    /// Gives the span the value that `paint` makes of those that it had.
    fn cover(&mut self, [from, to]: [f64; 2], paint: impl FnOnce(&[T]) -> T) -> T {
        let [from, to] = [from - MARGIN, to + MARGIN].map(|at| (4.0 * at) as i64);
        let value_at = |at: i64| self.0.range(..=at).next_back().map(|(_, &value)| value).unwrap_or_default();
        let (mut covered, after) = (vec![value_at(from)], value_at(to));
        covered.extend(self.0.extract_if(from..to, |_, _| true).map(|(_, value)| value));
        let value = paint(&covered);
        self.0.extend([(from, value), (to, after)]);
        value
    }
}

impl Skyline<usize> {
    /// Takes the highest tracks that lie below all that are taken along the span, and returns the first.
    fn stack(&mut self, span: [f64; 2], thickness: usize) -> usize {
        self.cover(span, |below| below.iter().max().map_or(0, |&tracks| tracks) + thickness) - thickness
    }
}

pub fn assign(threads: &[Thread]) -> Tracks {
    let mut tracks = Tracks { jogs: vec![Jog::default(); threads.len()], ..Tracks::default() };
    let mut nets = nets(threads);
    let mut tops: Vec<(f64, usize)> = nets
        .iter()
        .enumerate()
        .flat_map(|(number, net)| net.threads.iter().map(move |&thread| (threads[thread].places[0], number)))
        .collect();
    tops.sort_by(|a, b| a.0.total_cmp(&b.0));
    tops.dedup();
    let in_the_way = |thread: usize| {
        let (bottom, is_hairpin) = (threads[thread].places[1], threads[thread].hairpin.is_some());
        let near = tops[tops.partition_point(|top| top.0 <= bottom - CLEARANCE)..].iter();
        near.take_while(move |top| top.0 < bottom + CLEARANCE && !is_hairpin).map(|top| top.1)
    };
    for number in 0..nets.len() {
        for above in nets[number]
            .threads
            .iter()
            .flat_map(|&thread| in_the_way(thread))
            .filter(|&above| above != number)
            .collect::<Vec<_>>()
        {
            nets[above].followers.push((number, 1));
            nets[number].waits_for[1] += 1;
        }
    }

    let mut lines: Vec<f64> = threads.iter().flat_map(|thread| thread.places).collect();
    lines.sort_by(f64::total_cmp);
    let (mut skyline, mut is_done, mut late) = (Skyline::<usize>::new(), vec![false; nets.len()], Vec::new());
    let mut ready: Vec<usize> = (0..nets.len()).rev().filter(|&net| nets[net].waits_for == [0, 0]).collect();
    // Nets are sorted, so the first that is not done waits for none to keep the order.
    let mut unsorted = 0..nets.len();
    while let Some(number) = ready.pop().or_else(|| unsorted.find(|&net| !is_done[net])) {
        if std::mem::replace(&mut is_done[number], true) {
            continue;
        }
        let (mut span, mut thickness) = (nets[number].span, 1);
        for &thread in &nets[number].threads {
            thickness += threads[thread].hairpin.unwrap_or(0);
            if in_the_way(thread).any(|above| !is_done[above]) {
                let (turn, [top, bottom]) = (free_line(&mut lines, threads[thread].places), threads[thread].places);
                tracks.overcrowded |= turn.is_none();
                let turn = turn.unwrap_or((top + bottom) / 2.0);
                span = [span[0].min(turn), span[1].max(turn)];
                late.push((thread, turn));
            }
        }
        let track = skyline.stack(span, thickness);
        tracks.count = tracks.count.max(track + thickness);
        nets[number].threads.iter().for_each(|&thread| tracks.jogs[thread].track = track);
        for (follower, reason) in std::mem::take(&mut nets[number].followers) {
            nets[follower].waits_for[reason] -= 1;
            ready.extend((nets[follower].waits_for == [0, 0]).then_some(follower));
        }
    }
    for (thread, turn) in late {
        let bottom = threads[thread].places[1];
        let track = skyline.stack([turn.min(bottom), turn.max(bottom)], 1);
        (tracks.jogs[thread].second, tracks.count) = (Some((turn, track)), tracks.count.max(track + 1));
    }
    tracks
}

/// Hairpins from the inside out, then jogs to the right, then to the left, each waiting for those that it lies under.
fn nets(threads: &[Thread]) -> Vec<Net> {
    let mut uses: BTreeMap<usize, usize> = BTreeMap::new();
    threads.iter().for_each(|thread| *uses.entry(thread.terminals[0]).or_default() += 1);
    let mut trunks: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, thread) in threads.iter().enumerate().filter(|(_, thread)| thread.places[0] != thread.places[1]) {
        trunks.entry(thread.terminals[usize::from(uses[&thread.terminals[0]] == 1)]).or_default().push(number);
    }
    let net = |members: Vec<usize>| {
        let places = || members.iter().flat_map(|&thread| threads[thread].places);
        let span = [places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max)];
        let [top, bottom] = [0, 1]
            .map(|end| members.iter().map(|&thread| threads[thread].places[end]).sum::<f64>() / members.len() as f64);
        let key = match threads[members[0]].hairpin {
            Some(_) => (0, span[1] - span[0]),
            None if top < bottom => (1, -top),
            None => (2, top),
        };
        (key, Net { threads: members, span, waits_for: [0; 2], followers: Vec::new() })
    };
    let mut nets: Vec<((usize, f64), Net)> = trunks.into_values().map(net).collect();
    nets.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut skylines = [(); 2].map(|()| Skyline::<Option<usize>>::new());
    for number in 0..nets.len() {
        let (class, span) = (nets[number].0.0, nets[number].1.span);
        for (_, skyline) in skylines.iter_mut().enumerate().filter(|&(way, _)| class == 0 || class == way + 1) {
            skyline.cover(span, |above| {
                for &above in above.iter().flatten() {
                    nets[above].1.followers.push((number, 0));
                    nets[number].1.waits_for[0] += 1;
                }
                Some(number)
            });
        }
    }
    nets.into_iter().map(|(_, net)| net).collect()
}

/// Takes a line near the bottom end that no other piece runs on.
fn free_line(lines: &mut Vec<f64>, [top, bottom]: [f64; 2]) -> Option<f64> {
    let wanted = [CLEARANCE, BARE_PITCH].into_iter().flat_map(|clearance| STEPS.map(|step| (step, clearance)));
    let (line, index) = wanted.filter(|&(step, _)| step < (top - bottom).abs()).find_map(|(step, clearance)| {
        let line = bottom + step * (top - bottom).signum();
        let index = lines.partition_point(|&other| other <= line - clearance);
        lines.get(index).is_none_or(|&other| other >= line + clearance).then_some((line, index))
    })?;
    lines.insert(index, line);
    Some(line)
}
