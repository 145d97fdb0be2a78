//! Rough positions that follow the graph's distances: Pivot MDS (Brandes and Pich, 2006), then
//! stochastic gradient descent on a sparse stress (Zheng, Pawar and Goodman, 2018).
//!
//! Time and memory are linear in the graph. Only IEEE arithmetic is used, so every machine agrees.

use std::collections::VecDeque;

use super::model::Model;
use crate::graph::geometry::{AXES, Area, Axis, Point, X, Y};

const LARGEST_GROUP: usize = 24;
const PIVOTS: usize = 32;
const POWER_ITERATIONS: usize = 60;
const DESCENT_ROUNDS: usize = 12;

/// A point for each item. Membership counts as an edge, so a group's members stay together.
pub fn embed(model: &Model, random: &mut fastrand::Rng) -> Vec<Point> {
    let graph = &model.graph;
    let mut neighbours = vec![Vec::new(); graph.item_count()];
    // A large group would make all its members neighbours, and hide what their own edges say.
    let small_groups = graph.numbered_groups().filter(|(_, group)| group.members.len() <= LARGEST_GROUP);
    let memberships = small_groups.flat_map(|(item, group)| group.members.iter().map(move |&m| [item, m]));
    for [a, b] in model.links.iter().map(|link| link.ends).chain(memberships) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut points = vec![[0.0; 2]; neighbours.len()];
    let mut parts = components(&neighbours);
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));

    // Each component gets a square of its own size, on shelves.
    let shelf_width = (neighbours.len() as f64).sqrt();
    let (mut corner, mut shelf_height) = ([0.0, 0.0], 0.0f64);
    let mut local = vec![0; neighbours.len()];
    for part in parts {
        part.iter().enumerate().for_each(|(index, &item)| local[item] = index);
        let inner: Vec<Vec<usize>> =
            part.iter().map(|&item| neighbours[item].iter().map(|&n| local[n]).collect()).collect();
        let side = (part.len() as f64).sqrt();
        if corner[X] + side / 2.0 > shelf_width {
            (corner, shelf_height) = ([0.0, corner[Y] + shelf_height], 0.0);
        }
        for (&item, point) in part.iter().zip(fit(connected(&inner, random), side)) {
            points[item] = AXES.map(|axis| corner[axis] + point[axis]);
        }
        corner[X] += side;
        shelf_height = shelf_height.max(side);
    }
    points
}

fn components(neighbours: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut hops = vec![f64::INFINITY; neighbours.len()];
    let mut parts = Vec::new();
    for start in 0..neighbours.len() {
        if hops[start].is_infinite() {
            parts.push(walk(neighbours, start, &mut hops));
        }
    }
    parts
}

/// Breadth first over the vertices whose `hops` are infinite. Returns them in the order met.
fn walk(neighbours: &[Vec<usize>], start: usize, hops: &mut [f64]) -> Vec<usize> {
    let (mut met, mut queue) = (Vec::new(), VecDeque::from([start]));
    hops[start] = 0.0;
    while let Some(vertex) = queue.pop_front() {
        met.push(vertex);
        for &next in &neighbours[vertex] {
            if hops[next].is_infinite() {
                hops[next] = hops[vertex] + 1.0;
                queue.push_back(next);
            }
        }
    }
    met
}

/// Scales the points evenly into the middle of a square.
fn fit(points: Vec<Point>, side: f64) -> impl Iterator<Item = Point> {
    let bounds = Area::around(points.iter().map(|&point| Area::between(point, point)));
    let bounds = bounds.unwrap_or_default();
    let scale = (side - 1.0) / bounds.len(X).max(bounds.len(Y)).max(1e-9);
    points.into_iter().map(move |point| AXES.map(|axis| (point[axis] - bounds.centre(axis)) * scale + side / 2.0))
}

/// A pivot, and every vertex's hops from it.
type Pivot = (usize, Vec<f64>);

fn connected(neighbours: &[Vec<usize>], random: &mut fastrand::Rng) -> Vec<Point> {
    let count = neighbours.len();
    if count <= 2 {
        return (0..count).map(|vertex| [vertex as f64, 0.0]).collect();
    }
    let mut pivots: Vec<Pivot> = Vec::new();
    let mut nearest = vec![f64::INFINITY; count];
    for _ in 0..PIVOTS.min(count) {
        let farthest = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        let mut hops = vec![f64::INFINITY; count];
        walk(neighbours, farthest, &mut hops);
        nearest.iter_mut().zip(&hops).for_each(|(nearest, &hops)| *nearest = nearest.min(hops));
        pivots.push((farthest, hops));
    }
    let diameter = pivots.iter().flat_map(|(_, hops)| hops).fold(1.0, |a: f64, &b| a.max(b));
    let mut points: Vec<Point> = fit(project(&pivots, random), diameter + 1.0).collect();
    descend(&mut points, neighbours, &pivots, random);
    square_up(&mut points, neighbours);
    points
}

/// Turns the points so that their edges are as nearly level or upright as can be. With directions as
/// complex numbers, the fourth power makes all four ways the same, and two square roots undo it.
fn square_up(points: &mut [Point], neighbours: &[Vec<usize>]) {
    let times = |a: Point, b: Point| [a[X] * b[X] - a[Y] * b[Y], a[X] * b[Y] + a[Y] * b[X]];
    let unit = |a: Point| a.map(|part| part / (a[X] * a[X] + a[Y] * a[Y]).sqrt().max(1e-30));
    let mut sum = [1e-9, 1e-12];
    for (vertex, others) in neighbours.iter().enumerate() {
        for &other in others {
            let direction = unit(AXES.map(|axis| points[other][axis] - points[vertex][axis]));
            let fourth = times(times(direction, direction), times(direction, direction));
            sum = AXES.map(|axis| sum[axis] + fourth[axis]);
        }
    }
    let root = |a: Point| unit([a[X] + 1.0 + 1e-12, a[Y] + 1e-12]);
    let [cos, sin] = root(root(unit(sum)));
    points.iter_mut().for_each(|point| *point = times(*point, [cos, -sin]));
}

/// The two main axes of the doubly centred squared distances.
fn project(pivots: &[Pivot], random: &mut fastrand::Rng) -> Vec<Point> {
    let count = pivots[0].1.len();
    let mut columns: Vec<Vec<f64>> = pivots.iter().map(|(_, hops)| hops.iter().map(|h| h * h).collect()).collect();
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / count as f64;
        column.iter_mut().for_each(|value| *value -= mean);
    }
    for vertex in 0..count {
        let mean = columns.iter().map(|column| column[vertex]).sum::<f64>() / columns.len() as f64;
        columns.iter_mut().for_each(|column| column[vertex] -= mean);
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let gram: Vec<Vec<f64>> = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let mut directions: Vec<Vec<f64>> = Vec::new();
    for _ in AXES {
        let mut direction: Vec<f64> = gram.iter().map(|_| random.f64() - 0.5).collect();
        for _ in 0..POWER_ITERATIONS {
            direction = gram.iter().map(|row| dot(row, &direction)).collect();
            for earlier in &directions {
                let shared = dot(earlier, &direction);
                direction.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= shared * earlier);
            }
            let length = dot(&direction, &direction).sqrt().max(1e-30);
            direction.iter_mut().for_each(|value| *value /= length);
        }
        directions.push(direction);
    }
    let along =
        |vertex: usize, axis: Axis| columns.iter().zip(&directions[axis as usize]).map(|(c, d)| c[vertex] * d).sum();
    (0..count).map(|vertex| AXES.map(|axis| along(vertex, axis))).collect()
}

fn descend(points: &mut [Point], neighbours: &[Vec<usize>], pivots: &[Pivot], random: &mut fastrand::Rng) {
    let stands_for = points.len() as f64 / pivots.len() as f64;
    let mut order: Vec<usize> = (0..points.len()).collect();
    let mut rate = 0.5;
    for _ in 0..DESCENT_ROUNDS {
        random.shuffle(&mut order);
        for &vertex in &order {
            let far = pivots.iter().map(|(pivot, hops)| (*pivot, hops[vertex])).filter(|&(_, hops)| hops > 1.0);
            let far = far.map(|(pivot, hops)| (pivot, hops, stands_for / (hops * hops)));
            for (other, wanted, weight) in far.chain(neighbours[vertex].iter().map(|&other| (other, 1.0, 1.0))) {
                let apart = AXES.map(|axis| points[vertex][axis] - points[other][axis]);
                let length = (apart[X] * apart[X] + apart[Y] * apart[Y]).sqrt().max(1e-6);
                let pull = (rate * weight).min(0.5) * (length - wanted) / length;
                points[vertex] = AXES.map(|axis| points[vertex][axis] - pull * apart[axis]);
            }
        }
        rate *= 0.7;
    }
}
