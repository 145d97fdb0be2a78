//! The grid's cells: their cost, spans and pins, and their agreement with the pixels.

use serde_json::Value;

use super::geometry::NEAR;
use super::{Drawing, Faults};
use crate::support::model::{Block, Model};
use crate::support::number;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    let is_grid = drawing.request.algorithm == "grid";
    let has_grid = drawing.layout.get("grid").is_some();
    require!(faults, has_grid == is_grid, "the layout must have a grid exactly if its algorithm is that");
    if is_grid && has_grid {
        let blocks = Vec::from_iter(drawing.items[..drawing.request.model.leaf_count].iter().map(|item| block(item)));
        check_cost(drawing, &blocks, faults);
        check_spans_and_pins(drawing, &blocks, faults);
        check_pixels(drawing, &blocks, faults);
    }
}

fn block(item: &Value) -> Block {
    let [col, row, cols, rows] = ["col", "row", "cols", "rows"].map(|key| item["cell"][key].as_i64().unwrap());
    [col, row, col + cols, row + rows]
}

fn check_cost(drawing: &Drawing, blocks: &[Block], faults: &mut Faults) {
    let aspect = number(&drawing.layout["grid"]["aspect"]);
    let asks_for_aspect = drawing.request.json["options"]["aspectRatio"].is_number();
    require!(faults, asks_for_aspect || aspect == 1.0, "the grid has an aspect of {aspect} unasked");

    let solve = &drawing.layout["solve"];
    let [objective, bound] = ["objective", "lowerBound"].map(|key| number(&solve[key]));
    let cost = Model::new(drawing.request.json, drawing.layout).cost(blocks);
    require!(
        faults,
        cost.is_some_and(|cost| (cost - objective).abs() < 1e-6),
        "the cells cost {cost:?}, not {objective}"
    );
    require!(faults, bound <= objective && (solve["status"] == "optimal") == (bound == objective), "{solve} disagrees");
}

fn check_spans_and_pins(drawing: &Drawing, blocks: &[Block], faults: &mut Faults) {
    for (node, block) in drawing.request.model.items.iter().zip(blocks) {
        let size = [block[2] - block[0], block[3] - block[1]];
        let span = ["cols", "rows"].map(|key| node["span"][key].as_i64());
        let is_turned = node["rotatable"] == true && span == [size[1], size[0]].map(Some);
        require!(faults, span == [None; 2] || span == size.map(Some) || is_turned, "{node} does not fill its span");
        let is_on_pin = node.get("pin").is_none_or(|pin| pin["col"] == block[0] && pin["row"] == block[1]);
        require!(faults, is_on_pin, "{node} left its pin");
    }
}

fn check_pixels(drawing: &Drawing, blocks: &[Block], faults: &mut Faults) {
    let boxes = &drawing.boxes;
    for (a, b) in (0..blocks.len()).flat_map(|a| (0..blocks.len()).map(move |b| (a, b))) {
        let agree = |axis: usize| blocks[a][axis + 2] > blocks[b][axis] || boxes[a][axis + 2] <= boxes[b][axis] + NEAR;
        require!(
            faults,
            agree(0) && agree(1),
            "the pixels of {} and {} disagree with their cells",
            drawing.id(a),
            drawing.id(b)
        );
    }
}
