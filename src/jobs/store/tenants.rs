//! Tenants and their API keys.

use sqlx::Error;

use super::database::{Store, on_database};
use super::sql::{change, row, rows};
use crate::jobs::tenant::{ApiKey, Tenant, TenantLimits};

macro_rules! keys {
    ($rest:literal) => {
        concat!(
            "SELECT id, key_hash, token_secret, revoked_ms IS NOT NULL, name, most_rate, most_jobs, most_time_limit_ms
             FROM api_keys JOIN tenants ON name = tenant ",
            $rest
        )
    };
}

type KeyRow = (String, String, String, bool, String, Option<i64>, Option<i64>, Option<i64>);

fn key_in((id, key_hash, token_secret, is_revoked, name, most_rate, most_jobs, most_time_limit_ms): KeyRow) -> ApiKey {
    let tenant = Tenant { name, limits: TenantLimits { most_rate, most_jobs, most_time_limit_ms } };
    ApiKey { id, key_hash, token_secret, is_revoked, tenant }
}

impl Store {
    /// Makes the tenant if it is new. A limit that is `None` stays as it is, and 0 lifts it.
    pub async fn set_limits(&self, name: &str, limits: TenantLimits) -> Result<Tenant, Error> {
        let sql = "
            INSERT INTO tenants (name, most_rate, most_jobs, most_time_limit_ms)
            VALUES ($1, nullif($2, 0), nullif($3, 0), nullif($4, 0))
            ON CONFLICT (name) DO UPDATE SET
                most_rate = nullif(coalesce($2, tenants.most_rate), 0),
                most_jobs = nullif(coalesce($3, tenants.most_jobs), 0),
                most_time_limit_ms = nullif(coalesce($4, tenants.most_time_limit_ms), 0)
            RETURNING most_rate, most_jobs, most_time_limit_ms";
        let TenantLimits { most_rate, most_jobs, most_time_limit_ms } = limits;
        let set = on_database!(self, Write, |step| row!(step, sql, name, most_rate, most_jobs, most_time_limit_ms))?;
        let (most_rate, most_jobs, most_time_limit_ms) = set.ok_or(Error::RowNotFound)?;
        Ok(Tenant { name: name.to_owned(), limits: TenantLimits { most_rate, most_jobs, most_time_limit_ms } })
    }

    /// The key's tenant must exist.
    pub async fn add_key(&self, key: &ApiKey) -> Result<(), Error> {
        let sql = "
            INSERT INTO api_keys (id, tenant, key_hash, token_secret, created_ms)
            VALUES ($1, $2, $3, $4, (SELECT now_ms FROM clock))";
        let ApiKey { id, tenant, key_hash, token_secret, .. } = key;
        on_database!(self, Write, |step| change!(step, sql, id, &tenant.name, key_hash, token_secret).map(drop))
    }

    /// Returns whether there is such a key.
    pub async fn revoke_key(&self, id: &str) -> Result<bool, Error> {
        let sql = "UPDATE api_keys SET revoked_ms = coalesce(revoked_ms, (SELECT now_ms FROM clock)) WHERE id = $1";
        on_database!(self, Write, |step| Ok(change!(step, sql, id)? > 0))
    }

    pub async fn key(&self, id: &str) -> Result<Option<ApiKey>, Error> {
        on_database!(self, Read, |step| row!(step, keys!("WHERE id = $1"), id)).map(|row| row.map(key_in))
    }

    pub async fn keys(&self) -> Result<Vec<ApiKey>, Error> {
        on_database!(self, Read, |step| rows!(step, keys!("ORDER BY name, created_ms")))
            .map(|rows| rows.into_iter().map(key_in).collect())
    }

    /// Revoked keys count: revoking the last one must not open the service to all.
    pub async fn has_keys(&self) -> Result<bool, Error> {
        let sql = "SELECT EXISTS (SELECT 1 FROM api_keys)";
        on_database!(self, Read, |step| row!(step, sql)?.ok_or(Error::RowNotFound)).map(|(exists,): (bool,)| exists)
    }
}
