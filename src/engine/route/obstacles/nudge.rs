//! Nudging: moves the inner pieces of routes sideways, to the middle of their corridor and apart.
//!
//! Needs orthogonal routes, and a map that has them all. Each piece keeps its side of everything beside it, so no route
//! gains a crossing or meets a box.
//!
//! ```text
//!   ───┐       ┌───┐        ──────┐    ┌───┐
//!   ┌─┐│       │   │        ┌─┐   │    │   │
//!   └─┘│       └───┘   ⇒    └─┘   │    └───┘
//!      └──────────▶               └───────▶
//! ```

use std::collections::BTreeMap;

use super::map::{ConnectorPiece, Obstacle, ObstacleMap};
use crate::engine::math::separation::Projection;
use crate::graph::geometry::{Area, Axis, End, Point, oriented};

const MOST_MOVE_PIXELS: f64 = 60.0;
/// What ends so little more than a tight gap from a piece's end still counts as beside it.
const END_TOLERANCE: f64 = 1.0;
/// Results are rounded to whole steps.
const STEPS_PER_PIXEL: f64 = 4.0;

/// The pieces that may move, each with its variable.
type NudgeVariables = BTreeMap<ConnectorPiece, usize>;

/// Moves pieces of `edges` along `axis`.
pub fn nudge(map: &ObstacleMap, edges: &[usize], axis: Axis, routes: &mut [Vec<Point>]) {
    let nudger = Nudger { map, axis, routes };
    let variables = nudger.movable_pieces(edges);
    let corridors: Vec<PieceCorridor> = variables.keys().map(|&piece| nudger.corridor(piece, &variables)).collect();
    let positions = nudger.solve(&corridors);
    for (piece, position) in variables.keys().zip(positions) {
        routes[piece.edge][piece.index][axis] = position;
        routes[piece.edge][piece.index + 1][axis] = position;
    }
}

/// The room that one piece has to move in.
struct PieceCorridor {
    variable: usize,
    position: f64,
    /// The nearest thing on each side that does not move.
    limits: [f64; 2],
    /// Where the piece may go. It includes `position`.
    range: [f64; 2],
    /// The route goes on in the same direction after the piece, as in a Z and not in a U.
    is_z_bend: bool,
    /// The movable pieces beside it at greater coordinates.
    followers: Vec<FollowingPiece>,
}

struct FollowingPiece {
    variable: usize,
    distance: f64,
}

impl PieceCorridor {
    /// The piece comes no closer to `limit` than `gap`, or than it is already.
    fn keep_off(&mut self, limit: f64, gap: f64) {
        if limit < self.position {
            self.limits[End::Lo] = self.limits[End::Lo].max(limit);
            self.range[End::Lo] = self.range[End::Lo].max((limit + gap).min(self.position));
        } else {
            self.limits[End::Hi] = self.limits[End::Hi].min(limit);
            self.range[End::Hi] = self.range[End::Hi].min((limit - gap).max(self.position));
        }
    }

    /// A Z is as long wherever its middle piece lies. A U would grow, so it stays.
    fn wanted_position(&self) -> f64 {
        let wanted = if self.is_z_bend { (self.limits[End::Lo] + self.limits[End::Hi]) / 2.0 } else { self.position };
        wanted.clamp(self.range[End::Lo], self.range[End::Hi])
    }
}

struct Nudger<'a> {
    map: &'a ObstacleMap<'a>,
    axis: Axis,
    routes: &'a [Vec<Point>],
}

impl Nudger<'_> {
    fn movable_pieces(&self, edges: &[usize]) -> NudgeVariables {
        let inner_pieces = |&edge: &usize| {
            (1..self.routes[edge].len().saturating_sub(2)).map(move |index| ConnectorPiece { edge, index })
        };
        edges.iter().flat_map(inner_pieces).filter(|&piece| self.is_movable(piece)).zip(0..).collect()
    }

    /// A piece that lies on something is in a trunk, or had no choice.
    fn is_movable(&self, piece: ConnectorPiece) -> bool {
        let [position, at_far_end] = self.ends(piece).map(|point| point[self.axis]);
        let is_clear = |area: Area| area.lo[self.axis] > position || area.hi[self.axis] < position;
        position == at_far_end && self.beside(piece).all(|(area, _)| is_clear(area))
    }

    fn ends(&self, ConnectorPiece { edge, index }: ConnectorPiece) -> [Point; 2] {
        [self.routes[edge][index], self.routes[edge][index + 1]]
    }

    /// What the piece could meet if both moved. Lines along the axis only grow and shrink, so they are left out.
    fn beside(&self, piece: ConnectorPiece) -> impl Iterator<Item = (Area, Obstacle)> {
        let spacing = &self.map.graph.spacing.free.obstacles;
        let [from, to] = self.ends(piece);
        let area = Area::between(from, to);
        let sideways = 2.0 * MOST_MOVE_PIXELS + spacing.nudged_pitch;
        let reach = oriented(self.axis, sideways, spacing.from_lines.tight + END_TOLERANCE);
        let around = Area { lo: area.moved(reach.map(|by| -by)).lo, hi: area.moved(reach).hi };
        self.map.near(around).filter(move |&(area, obstacle)| {
            obstacle != Obstacle::Piece(piece) && (area.len(self.axis.other()) > 0.0 || obstacle == Obstacle::Node)
        })
    }

    fn corridor(&self, piece: ConnectorPiece, variables: &NudgeVariables) -> PieceCorridor {
        let spacing = &self.map.graph.spacing.free.obstacles;
        let [before, position, after] =
            [piece.index - 1, piece.index, piece.index + 2].map(|point| self.routes[piece.edge][point][self.axis]);
        let mut corridor = PieceCorridor {
            variable: variables[&piece],
            position,
            limits: [f64::MIN, f64::MAX],
            range: [position - MOST_MOVE_PIXELS, position + MOST_MOVE_PIXELS],
            is_z_bend: (before < position) != (after < position),
            followers: Vec::new(),
        };
        corridor.keep_off(before, spacing.shortest_nudged_piece);
        corridor.keep_off(after, spacing.shortest_nudged_piece);
        for (area, obstacle) in self.beside(piece) {
            let start = area.lo[self.axis];
            let variable = if let Obstacle::Piece(other) = obstacle { variables.get(&other) } else { None };
            match variable {
                Some(&variable) if start > position => {
                    corridor.followers.push(FollowingPiece { variable, distance: start - position });
                }
                Some(_) => {}
                None => corridor.keep_off(position.clamp(start, area.hi[self.axis]), spacing.nudged_pitch),
            }
        }
        corridor
    }

    /// For each corridor, the position nearest to the wanted one.
    fn solve(&self, corridors: &[PieceCorridor]) -> Vec<f64> {
        let spacing = &self.map.graph.spacing.free.obstacles;
        let mut projection = unconstrained(corridors);
        let ground = projection.ground();
        // The present positions meet all but the widened gaps, which come last and are left out where they do not fit.
        let mut require = |from, to, gap| _ = projection.require(from, to, gap, ());
        for corridor in corridors {
            require(ground, corridor.variable, corridor.range[End::Lo]);
            require(corridor.variable, ground, -corridor.range[End::Hi]);
        }
        let neighbours = || corridors.iter().flat_map(|own| own.followers.iter().map(|next| (own.variable, next)));
        for (variable, next) in neighbours() {
            require(variable, next.variable, next.distance.min(spacing.nudged_pitch));
        }
        for (variable, next) in neighbours().filter(|(_, next)| next.distance < spacing.from_lines.preferred) {
            require(variable, next.variable, spacing.from_lines.preferred);
        }
        let rounded = |variable| (projection.position(variable) * STEPS_PER_PIXEL).round() / STEPS_PER_PIXEL;
        corridors.iter().map(|corridor| rounded(corridor.variable)).collect()
    }
}

/// Every piece at its wanted position, all with the same weight.
fn unconstrained(corridors: &[PieceCorridor]) -> Projection<()> {
    let mut wanted = vec![0.0; corridors.len()];
    for corridor in corridors {
        wanted[corridor.variable] = corridor.wanted_position();
    }
    Projection::new(wanted.into_iter().map(|position| (position, 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::stages::{Labels, Routed};
    use crate::graph::geometry::X;
    use crate::graph::{Edge, Graph, Node};

    /// Routes among no boxes but two far away.
    fn nudged(routes: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
        let edges = vec![Edge { target: 1, ..Edge::default() }; routes.len()];
        let graph = Graph::new(true, vec![Node::default(); 2], Vec::new(), edges).unwrap();
        let mut routed = Routed { routes, ..Routed::without_routes(&graph, vec![Area::at([-900.0; 2], [9.0; 2]); 2]) };
        let map = ObstacleMap::new(&graph, &routed, &Labels::in_slots(&routed));
        nudge(&map, &Vec::from_iter(0..graph.edges.len()), X, &mut routed.routes);
        routed.routes
    }

    fn z_bend(x: f64, top: f64, bottom: f64) -> Vec<Point> {
        vec![[0.0, top], [x, top], [x, bottom], [100.0, bottom]]
    }

    #[test]
    fn a_z_bend_is_centred_and_a_u_bend_stays() {
        assert_eq!(nudged(vec![z_bend(20.0, 0.0, 80.0)]), [z_bend(50.0, 0.0, 80.0)]);
        let u_bend = vec![[0.0, 0.0], [20.0, 0.0], [20.0, 80.0], [0.0, 80.0]];
        assert_eq!(nudged(vec![u_bend.clone()]), [u_bend]);
    }

    #[test]
    fn close_pieces_move_apart_in_their_order() {
        let routes = nudged(vec![z_bend(23.0, 0.0, 80.0), z_bend(20.0, 10.0, 90.0)]);
        assert_eq!(routes, [z_bend(54.0, 0.0, 80.0), z_bend(46.0, 10.0, 90.0)]);
    }
}
