//! A placement in which blocks may overlap and rules between them be broken, with the prices of both.

use super::blocks::{RigidBlock, RigidBlocks};
use super::congestion::CongestionMap;
use super::reshape::BlockReshaper;
use super::schedule::NegotiationTerms;
use super::window::{EnergyWindow, noise};
use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::Cells;

/// Of one block.
const MOST_RESHAPES_PER_SWEEP: usize = 8;
/// These count work so that it takes about as long as the same of the annealer's.
const WORK_PER_WINDOW: usize = 4;
const TERMS_PER_WORK: usize = 2;
const WORK_PER_RESHAPE: usize = 6;
const CELLS_ADJUSTED_PER_WORK: usize = 16;

pub struct NegotiationState<'a> {
    model: &'a GridModel,
    blocks: &'a RigidBlocks,
    /// For each item.
    pub cells: Vec<Cells>,
    map: CongestionMap,
    /// For each rule between blocks.
    rule_prices: Vec<f32>,
    /// A block's cells from before a reshaping.
    saved: Vec<Cells>,
    pub work: usize,
}

impl<'a> NegotiationState<'a> {
    /// `map` is empty, and its frame holds the nodes.
    pub fn new(model: &'a GridModel, blocks: &'a RigidBlocks, nodes: &[Cells], mut map: CongestionMap) -> Self {
        let cells = model.with_groups(nodes);
        for block in &blocks.blocks {
            map.cover(cells[block.outermost]);
        }
        let work = map.cell_count();
        Self { model, blocks, cells, map, rule_prices: vec![0.0; blocks.outer_rules.len()], saved: Vec::new(), work }
    }

    pub fn is_valid(&self) -> bool {
        self.map.overlap == 0 && self.blocks.outer_rules.iter().all(|rule| rule.violation(&self.cells) == 0)
    }

    pub fn adjust_prices(&mut self, terms: NegotiationTerms) {
        self.map.adjust_prices(terms);
        for (price, rule) in self.rule_prices.iter_mut().zip(&self.blocks.outer_rules) {
            *price = (*price + terms.price_step * rule.excess(&self.cells).clamp(-1, 1) as f32).max(0.0);
        }
        self.work += self.map.cell_count() / CELLS_ADJUSTED_PER_WORK + self.rule_prices.len() / TERMS_PER_WORK;
    }

    /// Each block in turn takes a place near its own, and tries other shapes.
    pub fn sweep(&mut self, terms: NegotiationTerms, random: &mut RandomNumbers) {
        for block in &self.blocks.blocks {
            random.refill();
            let covered = self.cells[block.outermost];
            let place = self.window(block, covered, terms, random).sample(terms.temperature, random);
            if place.by != [0, 0] {
                self.move_block(block, covered, place.by);
            }
            if block.reshapes > 0 {
                let mut energy = place.energy + block.inner_cost(self.model, &self.cells);
                for _ in 0..block.reshapes.min(MOST_RESHAPES_PER_SWEEP) {
                    energy = self.try_reshape(block, energy, terms, random).unwrap_or(energy);
                }
            }
        }
    }

    /// The block has the shape that its cells say, but the map still counts it at `covered`.
    #[inline(always)]
    fn window(
        &mut self,
        block: &RigidBlock,
        covered: Cells,
        terms: NegotiationTerms,
        random: &mut RandomNumbers,
    ) -> EnergyWindow {
        let mut window = EnergyWindow::random(random);
        let outline = self.cells[block.outermost];
        for &(own, link) in &block.outer_links {
            window.add_link(self.cells[own], self.cells[link.other as Item], link);
        }
        for incident in &block.outer_rules {
            let rule = &self.blocks.outer_rules[incident.index];
            let price = self.rule_prices[incident.index];
            window.add_rule(rule.axis, rule.excess(&self.cells), incident.slope, price, terms.penalty);
        }
        window.refund_own_cells(outline, covered, terms.penalty);
        self.map.add_costs(outline.moved(window.first_move), &mut window.rows);
        let term_count = block.outer_links.len() + block.outer_rules.len() + outline.area() as usize;
        self.work += WORK_PER_WINDOW + term_count / TERMS_PER_WORK;
        window
    }

    #[inline(always)]
    fn move_block(&mut self, block: &RigidBlock, covered: Cells, by: [i32; 2]) {
        for &item in self.blocks.contents.of(block.outermost) {
            self.cells[item] = self.cells[item].moved(by);
        }
        self.map.uncover(covered);
        self.map.cover(self.cells[block.outermost]);
    }

    /// Returns the block's new energy, if it has taken a new shape. That often pays only together with a move.
    fn try_reshape(
        &mut self,
        block: &RigidBlock,
        energy: f32,
        terms: NegotiationTerms,
        random: &mut RandomNumbers,
    ) -> Option<f32> {
        let Self { model, blocks, .. } = *self;
        let contents = blocks.contents.of(block.outermost);
        let covered = self.cells[block.outermost];
        self.saved.clear();
        self.saved.extend(contents.iter().map(|&item| self.cells[item]));
        self.work += WORK_PER_RESHAPE + (contents.len() + block.inner_term_count()) / TERMS_PER_WORK;

        random.refill();
        let is_valid = BlockReshaper { model, blocks, block, cells: &mut self.cells }.reshape(random);
        if is_valid && self.map.frame.contains(&self.cells[block.outermost]) {
            let inner_cost = block.inner_cost(model, &self.cells);
            let place = self.window(block, covered, terms, random).sample(terms.temperature, random);
            if place.with_noise + inner_cost < energy + noise(terms.temperature, random) {
                self.move_block(block, covered, place.by);
                return Some(place.energy + inner_cost);
            }
        }
        for (&item, &cells) in contents.iter().zip(&self.saved) {
            self.cells[item] = cells;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::lns::tables::ModelTables;
    use crate::engine::place::grid::testing::random_nested_model;
    use crate::graph::options::Flow;

    #[test]
    fn blocks_stay_whole_and_in_the_frame_and_only_overlap_each_other() {
        let mut valid_states = 0;
        for seed in 0..20 {
            let flow = if seed % 2 == 0 { Flow::Down } else { Flow::None };
            let mut model = random_nested_model(16, 2, flow, &mut fastrand::Rng::with_seed(seed));
            std::sync::Arc::make_mut(&mut model.graph)
                .nodes
                .iter_mut()
                .step_by(2)
                .for_each(|node| node.rotatable = true);
            let start = model.price(&GridConstructor::new(&model).arrange(&[[0.0; 2]; 16])).unwrap();
            let frame = Cells::at([0, 0], start.size().map(|lines| lines + 2));
            let blocks = RigidBlocks::new(&ModelTables::new(&model));
            let mut state =
                NegotiationState::new(&model, &blocks, start.cells(), CongestionMap::new(frame, frame, 0.0));
            let mut random = RandomNumbers::new(seed);
            for sweep in 0..200 {
                let terms = NegotiationTerms { temperature: 2.0, penalty: 1.0 + sweep as f32 / 2.0, price_step: 1.0 };
                state.adjust_prices(terms);
                state.sweep(terms, &mut random);
                let cells = &state.cells;
                let is_outermost = |item: &Item| model.graph.nesting.parent(*item).is_none();
                let overlaps = model.overlaps(cells).filter(|pair| pair.iter().all(is_outermost));
                assert_eq!(state.map.overlap, overlaps.map(|[a, b]| cells[a].shared_area(&cells[b])).sum::<i32>());
                assert!(
                    *cells == model.with_groups(cells) && cells.iter().all(|cells| frame.contains(cells)),
                    "seed {seed}"
                );
                assert_eq!(state.is_valid(), model.price(cells).is_some(), "seed {seed}");
                valid_states += usize::from(state.is_valid());
            }
            assert_ne!(state.cells, start.cells());
        }
        assert!((400..3_900).contains(&valid_states), "{valid_states} of 4,000");
    }
}
