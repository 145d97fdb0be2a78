//! The playground and the API reference, embedded in the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";
/// The pages need nothing from anywhere else.
const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'";

const FILES: &[(&str, &str, &str)] = &[
    ("/", HTML, include_str!("../../web/index.html")),
    ("/docs", HTML, include_str!("../../web/reference.html")),
    ("/web/style.css", "text/css; charset=utf-8", include_str!("../../web/style.css")),
    ("/web/playground.js", SCRIPT, include_str!("../../web/playground.js")),
    ("/web/viewport.js", SCRIPT, include_str!("../../web/viewport.js")),
    ("/web/dom.js", SCRIPT, include_str!("../../web/dom.js")),
    ("/web/options.js", SCRIPT, include_str!("../../web/options.js")),
    ("/web/service.js", SCRIPT, include_str!("../../web/service.js")),
    ("/web/source.js", SCRIPT, include_str!("../../web/source.js")),
    ("/web/requests.js", SCRIPT, include_str!("../../web/requests.js")),
    ("/web/drag.js", SCRIPT, include_str!("../../web/drag.js")),
    ("/web/lattice.js", SCRIPT, include_str!("../../web/lattice.js")),
    ("/web/handles.js", SCRIPT, include_str!("../../web/handles.js")),
    ("/web/editor.js", SCRIPT, include_str!("../../web/editor.js")),
    ("/web/sketch.js", SCRIPT, include_str!("../../web/sketch.js")),
    ("/web/highlight.js", SCRIPT, include_str!("../../web/highlight.js")),
    ("/web/saving.js", SCRIPT, include_str!("../../web/saving.js")),
    ("/web/reference.js", SCRIPT, include_str!("../../web/reference.js")),
    ("/examples/shop.json", TEXT, include_str!("../../examples/shop.json")),
    ("/examples/permissions.json", TEXT, include_str!("../../examples/permissions.json")),
    ("/examples/release-flow.json", TEXT, include_str!("../../examples/release-flow.json")),
    ("/examples/dashboard.json", TEXT, include_str!("../../examples/dashboard.json")),
    ("/examples/overlapping-teams.json", TEXT, include_str!("../../examples/overlapping-teams.json")),
    ("/examples/adder.json", TEXT, include_str!("../../examples/adder.json")),
    ("/examples/orders.json", TEXT, include_str!("../../examples/orders.json")),
    ("/examples/returns.json", TEXT, include_str!("../../examples/returns.json")),
    ("/examples/checkout.mmd", TEXT, include_str!("../../examples/checkout.mmd")),
    ("/examples/compiler.gv", TEXT, include_str!("../../examples/compiler.gv")),
];

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(Router::new(), |router, &(path, media_type, content)| {
        router.route(
            path,
            get(([(header::CONTENT_TYPE, media_type), (header::CONTENT_SECURITY_POLICY, POLICY)], content)),
        )
    })
}
