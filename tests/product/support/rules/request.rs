//! What a request asks for, with the defaults filled in.

use serde_json::Value;

use crate::support::list;
use crate::support::model::Model;

pub struct Request<'a> {
    pub json: &'a Value,
    pub model: Model,
    pub edges: &'a [Value],
    pub constraints: &'a [Value],
    pub algorithm: &'a str,
    pub is_orthogonal: bool,
    pub is_curved: bool,
    pub spacing: f64,
    /// For each item, the ends of edges at it.
    pub degrees: Vec<usize>,
}

impl<'a> Request<'a> {
    pub fn new(json: &'a Value) -> Self {
        let options = &json["options"];
        let algorithm = options["algorithm"].as_str().unwrap_or("grid");
        let usual_routing = if matches!(algorithm, "stress" | "adjust") { "straight" } else { "orthogonal" };
        let model = Model::new(json, &Value::Null);
        let mut degrees = vec![0; model.ids.len()];
        model.ends.iter().flatten().for_each(|&end| degrees[end] += 1);
        Self {
            json,
            model,
            edges: list(&json["graph"], "edges"),
            constraints: list(&json["graph"], "constraints"),
            algorithm,
            is_orthogonal: options["routing"].as_str().unwrap_or(usual_routing) == "orthogonal",
            is_curved: options["routing"] == "curved",
            spacing: options["spacing"].as_f64().unwrap_or(20.0),
            degrees,
        }
    }

    pub fn item(&self, item: usize) -> &Value {
        &self.model.items[item]
    }

    pub fn index(&self, id: &Value) -> usize {
        self.model.ids.iter().position(|own| id == own).unwrap()
    }

    /// Nodes come first among the items.
    pub fn node_count(&self) -> usize {
        list(&self.json["graph"], "nodes").len()
    }

    /// Whether its algorithm reads the flows and the gaps of groups, and swimlanes.
    pub fn reads_group_settings(&self) -> bool {
        matches!(self.algorithm, "grid" | "layered")
    }

    /// Whether the item must stay at its `x` and `y`.
    pub fn is_held(&self, item: usize) -> bool {
        match self.algorithm {
            "route" => item < self.node_count(),
            "stress" | "adjust" => self.item(item)["fixed"] == true,
            _ => false,
        }
    }

    /// The name of the port at an edge's source (0) or target (1).
    pub fn port_name(&self, edge: usize, end: usize) -> Option<&str> {
        self.edges[edge][["sourcePort", "targetPort"][end]].as_str()
    }
}
