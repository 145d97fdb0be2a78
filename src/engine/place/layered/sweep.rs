//! The barycentre heuristic of Sugiyama, Tagawa and Toda (1981), applied within each group.

use fastrand::Rng;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, ProperGraph, UPPER};

struct Sweep<'a> {
    proper: &'a ProperGraph,
    order: &'a Order,
    side: usize,
    /// With it, vertices go to random places. Walls and pillars never do.
    random: Option<&'a mut Rng>,
    /// With them, each vertex goes by its own place and not by its neighbours.
    places: Option<&'a [f64]>,
}

/// The sum of some neighbours' positions, and their number.
type Pull = (f64, f64);

/// Sorts each row by its neighbours on `side`, starting from that side. Afterwards no walls cross.
pub fn sweep(proper: &ProperGraph, order: &mut Order, side: usize, mut random: Option<&mut Rng>) {
    let count = order.rows.len();
    for row in (0..count).map(|step| if side == UPPER { step } else { count - 1 - step }) {
        let mut sorted = Vec::with_capacity(order.rows[row].len());
        Sweep { proper, order, side, random: random.as_deref_mut(), places: None }.sort(&order.rows[row], &mut sorted);
        order.rows[row] = sorted;
        order.renumber(row, 0..order.rows[row].len());
    }
}

/// A group's walls must have one place in all rows.
pub fn sort_by_places(proper: &ProperGraph, order: &mut Order, places: &[f64]) {
    let sorted = |row: &Vec<usize>| {
        let mut sorted = Vec::with_capacity(row.len());
        Sweep { proper, order, side: UPPER, random: None, places: Some(places) }.sort(row, &mut sorted);
        sorted
    };
    *order = Order::new(order.rows.iter().map(sorted).collect());
}

impl Sweep<'_> {
    fn pull(&mut self, vertex: usize) -> Pull {
        if let Some(places) = self.places {
            return (places[vertex], 1.0);
        }
        let (segments, own) = (&self.proper.segments, &self.proper.vertices[vertex]);
        let is_rigid = matches!(own.kind, Kind::Wall(_))
            || own.segments[self.side].iter().any(|&segment| segments[segment].edge.is_none());
        if let Some(random) = self.random.as_mut().filter(|_| !is_rigid) {
            return (random.f64() * self.order.rows[own.row].len() as f64, 1.0);
        }
        let neighbours = own.segments[self.side].iter().map(|&segment| segments[segment].ends[self.side]);
        neighbours
            .fold((0.0, 0.0), |(sum, count), neighbour| (sum + self.order.positions[neighbour] as f64, count + 1.0))
    }

    /// Appends the siblings in `vertices` in their new order. One without neighbours keeps its place.
    fn sort(&mut self, mut vertices: &[usize], sorted: &mut Vec<usize>) -> Pull {
        let (mut parts, mut siblings) = (Vec::new(), Vec::new());
        while let Some(&first) = vertices.first() {
            let (own, rest) =
                vertices.split_at(self.order.far_end(self.proper, first) - self.order.positions[first] + 1);
            let (start, mut pull) = (parts.len(), self.pull(first));
            parts.push(first);
            if let [_, inner @ .., last] = own {
                let inner_pull = self.sort(inner, &mut parts);
                pull = if pull.1 > 0.0 { pull } else { inner_pull };
                parts.push(*last);
            }
            siblings.push((pull, start..parts.len()));
            vertices = rest;
        }
        let mut pulled: Vec<_> = siblings.iter().filter(|(pull, _)| pull.1 > 0.0).collect();
        pulled.sort_by(|(a, _), (b, _)| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let mut pulled = pulled.into_iter();
        for sibling in &siblings {
            let (_, part) = if sibling.0.1 > 0.0 { pulled.next().unwrap_or(sibling) } else { sibling };
            sorted.extend(&parts[part.clone()]);
        }
        siblings.iter().fold((0.0, 0.0), |total, (pull, _)| (total.0 + pull.0, total.1 + pull.1))
    }
}
