//! Schemas for the answers that no Rust type describes.

use utoipa::openapi::schema::{AnyOfBuilder, ObjectBuilder, Schema, Type};
use utoipa::openapi::{Ref, RefOr};
use utoipa::{PartialSchema, ToSchema};

/// Stands for a JSON answer in any format.
pub struct WrittenLayout;

impl ToSchema for WrittenLayout {}

impl PartialSchema for WrittenLayout {
    fn schema() -> RefOr<Schema> {
        let foreign = |kind: Type, meaning: &str| ObjectBuilder::new().schema_type(kind).description(Some(meaning));
        let choices = AnyOfBuilder::new()
            .item(Ref::from_schema_name("Layout"))
            .item(foreign(Type::Object, "With `to` = `elk`, `reactflow` or `cytoscape`, that library's own JSON."))
            .item(foreign(Type::Array, "Cytoscape.js elements that were sent as a list."));
        Schema::AnyOf(choices.build()).into()
    }
}

/// Stands for one event of a stream.
pub struct ServerEvent;

impl ToSchema for ServerEvent {}

impl PartialSchema for ServerEvent {
    fn schema() -> RefOr<Schema> {
        let text = |meaning: &str| ObjectBuilder::new().schema_type(Type::String).description(Some(meaning));
        ObjectBuilder::new().property("event", text("Its kind.")).property("data", text("JSON.")).into()
    }
}
