//! The OpenAPI description: what holds for all routes of `/v1` is added here, the rest stands beside the handlers.

use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, ResponseBuilder};
use utoipa_axum::router::OpenApiRouter;

use super::problem::MEDIA_TYPE;
use super::routes::{api, probes};
use crate::formats::{InputFormat, OutputFormat, Theme};

#[derive(OpenApi)]
#[openapi(
    info(title = "gridloom", description = "POST a graph, poll the job, and get a compact drawing with routed edges."),
    components(schemas(InputFormat, OutputFormat, Theme))
)]
struct Head;

const ALWAYS: [(&str, &str); 4] = [
    ("403", "A browser sent it for a page whose origin is not allowed."),
    ("401", "The service has API keys, and the request no valid key or token."),
    ("429", "Over a limit on rate, jobs, streams or intake; see `Retry-After`."),
    ("503", "The database is away or the service is stopping; see `Retry-After`."),
];
const WITH_A_BODY: [(&str, &str); 5] = [
    ("400", "Unreadable."),
    ("408", "The body came too slowly."),
    ("413", "Over a limit."),
    ("415", "An unknown `Content-Encoding`."),
    ("422", "Readable but impossible."),
];

pub static DESCRIPTION: LazyLock<openapi::OpenApi> = LazyLock::new(|| {
    let routes = OpenApiRouter::with_openapi(Head::openapi()).merge(api()).merge(probes());
    let mut description = routes.routes(utoipa_axum::routes!(describe)).into_openapi();
    let components = description.components.get_or_insert_default();
    components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    components.add_security_scheme("token", SecurityScheme::ApiKey(ApiKey::Query(ApiKeyValue::new("access_token"))));
    let paths = description.paths.paths.iter_mut().filter(|(path, _)| path.starts_with("/v1/"));
    for operation in paths.flat_map(|(_, item)| [&mut item.get, &mut item.post, &mut item.delete]).flatten() {
        let ways = ["bearer", "token"].map(|scheme| SecurityRequirement::new(scheme, [""; 0]));
        // A service without keys asks for nothing.
        operation.security = Some(ways.into_iter().chain([SecurityRequirement::default()]).collect());
        for (status, meaning) in ALWAYS.iter().chain(WITH_A_BODY.iter().filter(|_| operation.request_body.is_some())) {
            let problem = Content::new(Some(Ref::from_schema_name("Problem")));
            let response = ResponseBuilder::new().description(*meaning).content(MEDIA_TYPE, problem);
            operation.responses.responses.insert((*status).to_owned(), response.into());
        }
    }
    description
});

/// This description
#[utoipa::path(get, path = "/openapi.yaml", tag = "service", responses(
    (status = 200, description = "The OpenAPI description.", content_type = "application/yaml"),
))]
pub async fn describe() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/yaml")], DESCRIPTION.to_yaml().expect("the description is plain data"))
}
