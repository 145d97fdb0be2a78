//! `Content-Encoding` of requests, and `Accept-Encoding`.

use std::io::Read;

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use flate2::read::{MultiGzDecoder, ZlibDecoder};

use super::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    Gzip,
    Deflate,
}

/// The members of a header that is a list, in lower case. It may come in several lines.
fn members(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = String> {
    let lines =
        headers.get_all(name).into_iter().map(|line| String::from_utf8_lossy(line.as_bytes()).to_ascii_lowercase());
    lines
        .flat_map(|line| line.split(',').map(|member| member.trim().to_owned()).collect::<Vec<_>>())
        .filter(|member| !member.is_empty())
}

impl Coding {
    fn named(name: &str) -> Option<Self> {
        match name {
            "gzip" | "x-gzip" => Some(Self::Gzip),
            "deflate" => Some(Self::Deflate),
            _ => None,
        }
    }

    /// `None` for a plain body.
    pub fn of_body(headers: &HeaderMap) -> Result<Option<Self>, Problem> {
        let names: Vec<String> = members(headers, header::CONTENT_ENCODING).filter(|name| name != "identity").collect();
        match &names[..] {
            [] => Ok(None),
            [only] if let Some(coding) = Self::named(only) => Ok(Some(coding)),
            _ => Err(Problem::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "Content-Encoding must be one of gzip and deflate",
            )),
        }
    }

    /// A gzip file may have several members, which follow each other.
    pub fn decoder<'b>(self, bytes: &'b [u8]) -> Box<dyn Read + 'b> {
        match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(bytes)),
            Self::Deflate => Box::new(ZlibDecoder::new(bytes)),
        }
    }
}

/// Leaves `gzip` or nothing. The compression would answer 406 to a client that accepts neither, after the work is done;
/// RFC 9110 allows a plain answer instead.
pub async fn settle_accepted(mut request: Request) -> Request {
    let weighed = members(request.headers(), header::ACCEPT_ENCODING).map(|member| {
        let (name, parameters) = member.split_once(';').unwrap_or((&member, ""));
        let weight = parameters.trim().strip_prefix("q=").map_or(1.0, |weight| weight.trim().parse().unwrap_or(0.0));
        (name.trim().to_owned(), weight)
    });
    let weighed: Vec<(String, f64)> = weighed.collect();
    let by_name = weighed.iter().find(|(name, _)| Coding::named(name) == Some(Coding::Gzip));
    let takes_gzip = by_name.or(weighed.iter().find(|(name, _)| name == "*")).is_some_and(|&(_, weight)| weight > 0.0);
    request.headers_mut().remove(header::ACCEPT_ENCODING);
    request.headers_mut().extend(takes_gzip.then_some((header::ACCEPT_ENCODING, HeaderValue::from_static("gzip"))));
    request
}
