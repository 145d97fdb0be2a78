//! From an order to pixels: boxes, routes and label slots, turned into the flow.
//!
//! Needs an order in which no borders cross. Items then keep the spacing, and groups hold their members. Straight
//! routes cross as often as the order says. Orthogonal ones do too, except where they share a trunk.

mod across;
mod alignment;
mod along;

mod branching;
mod bundles;
mod channels;
mod corners;
mod edge_ends;
mod frame;
mod geometry;
mod loops;
mod port_lanes;
mod room;
#[cfg(test)]
mod tests;
mod wrapping;

use std::time::Duration;

use super::ports;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::ProperGraph;
use crate::engine::stages::{PlacedLayers, Routed};
use crate::graph::options::{Flow, Options, Routing};
use crate::solver::budget::Budget;
use across::CoordinatesAcross;
use alignment::Alignment;
use along::CoordinatesAlong;
use channels::RowChannels;
use edge_ends::EdgeEnds;
use frame::DownwardFrame;
use geometry::LayerGeometry;

const STRAIGHTENING_SHARE: f64 = 0.6;

pub fn route(placed: &PlacedLayers, options: &Options, budget: &Budget) -> Routed {
    let wrapping_ratio = options.aspect_ratio.filter(|_| !options.of_file.keeps_chains_whole);
    route_in(&frame_for(&placed.proper, &placed.order, options.flow, options.routing), wrapping_ratio, budget)
}

fn frame_for<'a>(proper: &'a ProperGraph, order: &'a Order, flow: Flow, routing: Routing) -> DownwardFrame<'a> {
    let frame = DownwardFrame::new(proper, order, flow, routing);
    let extents = room::vertex_extents(&frame);
    frame.with_extents(extents)
}

fn route_in(frame: &DownwardFrame, aspect_ratio: Option<f64>, budget: &Budget) -> Routed {
    let alignment = Alignment::new(frame);
    let mut ends = EdgeEnds::new(frame, &alignment);
    let mut across = CoordinatesAcross::new(frame, &alignment, &mut ends);
    across.straighten(frame, &alignment, &mut ends, &budget.share(STRAIGHTENING_SHARE));
    let vertex_xs = across.of_vertices();
    let end_xs = ends.coordinates(&vertex_xs);
    let row_reaches = room::row_reaches(frame);
    let channels = RowChannels::new(frame, &ends, &end_xs, &row_reaches);
    let along = CoordinatesAlong::new(frame, row_reaches, &channels.heights);
    let geometry = LayerGeometry { frame, ends, vertex_xs, end_xs, channels, along: &along };
    let mut routed = geometry.routed();
    let sites = geometry.port_sites(&routed.boxes);
    loops::add(frame, &along, &mut routed);
    if let Some(ratio) = aspect_ratio {
        wrapping::wrap(frame, &along, ratio, &mut routed);
    }
    let routed = frame.turn_into_flow(routed);
    Routed { ports: ports::settle(frame.graph, &routed.boxes, |port| sites.get(&port).copied()), ..routed }
}

/// For each vertex, roughly where [`route`] would put it along its row.
pub fn coordinates_across(proper: &ProperGraph, order: &Order, options: &Options) -> Vec<f64> {
    let frame = frame_for(proper, order, options.flow, options.routing);
    let alignment = Alignment::new(&frame);
    CoordinatesAcross::new(&frame, &alignment, &mut EdgeEnds::new(&frame, &alignment)).of_vertices()
}

/// About the longest that [`route`] takes.
pub fn time_needed(proper: &ProperGraph) -> Duration {
    const MICROS_TO_START: u64 = 500;
    const MICROS_PER_PART: u64 = 20;
    const PAIRS_OF_PARTS_PER_MICRO: u64 = 40;
    const MICROS_PER_VERTEX: u64 = 4;
    let parts = (proper.graph.item_count() + proper.graph.edges.len()) as u64;
    let for_parts = MICROS_PER_PART * parts + parts * parts / PAIRS_OF_PARTS_PER_MICRO;
    Duration::from_micros(MICROS_TO_START + for_parts + MICROS_PER_VERTEX * proper.vertices.len() as u64)
}
