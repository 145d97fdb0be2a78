//! Whose jobs they are, what they may use, and the keys that they show.

use super::job::unguessable;

const KEY_PREFIX: &str = "glk_";
const KEY_ID_LENGTH: usize = 12;

/// The default, with an empty name, is everyone on a service without keys.
#[derive(Clone, Debug, Default)]
pub struct Tenant {
    pub name: String,

    pub limits: TenantLimits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct TenantLimits {
    /// Requests a second, to all API processes together; 0 for no limit
    #[arg(long = "max-rate", value_name = "N", value_parser = 0..=1_000_000)]
    pub most_rate: Option<i64>,
    /// Jobs that are queued or running; 0 for no limit
    #[arg(long = "max-queued", value_name = "N", value_parser = 0..)]
    pub most_jobs: Option<i64>,
    /// The longest timeLimitMs; 0 for no limit
    #[arg(long = "max-time-limit-ms", value_name = "MS", value_parser = 0..=600_000)]
    pub most_time_limit_ms: Option<i64>,
}

/// What is stored of a key. It is not `Debug`, so that it cannot end up in a log.
pub struct ApiKey {
    pub id: String,
    pub key_hash: String,
    /// Signs this key's tokens, which therefore end with it.
    pub token_secret: String,
    pub is_revoked: bool,

    pub tenant: Tenant,
}

impl ApiKey {
    /// With the key itself, which is never stored.
    pub fn new(tenant: Tenant) -> (Self, String) {
        let id = unguessable()[..KEY_ID_LENGTH].to_owned();
        let text = format!("{KEY_PREFIX}{id}_{}{}", unguessable(), unguessable());
        // A key is too random to guess, so a slow hash would add nothing.
        let key_hash = blake3::hash(text.as_bytes()).to_hex().to_string();
        (
            Self {
                id,
                key_hash,
                token_secret: unguessable() + &unguessable() + &unguessable(),
                is_revoked: false,
                tenant,
            },
            text,
        )
    }

    /// `None` if the text does not look like a key.
    pub fn id_in(text: &str) -> Option<&str> {
        text.strip_prefix(KEY_PREFIX)?.get(..KEY_ID_LENGTH)
    }

    /// Takes the same time wherever the hashes differ.
    pub fn matches(&self, text: &str) -> bool {
        blake3::Hash::from_hex(&self.key_hash).is_ok_and(|hash| hash == blake3::hash(text.as_bytes()))
    }
}
