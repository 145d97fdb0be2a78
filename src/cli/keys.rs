//! `gridloom keys`.

use std::io::{Write, stdout};

use super::shared::{CommandResult, DatabaseFlags};
use crate::jobs::{ApiKey, Store, Tenant, TenantLimits};

#[derive(clap::Args)]
#[command(mut_arg("url", |argument| argument.global(true)))]
pub struct KeysArguments {
    #[command(subcommand)]
    command: KeysCommand,
    #[command(flatten)]
    database: DatabaseFlags,
}

#[derive(clap::Subcommand)]
enum KeysCommand {
    /// Make a key and print it, this once. From the first key on, every request needs one
    Create(Terms),
    /// Change a tenant's limits
    Limit(Terms),
    /// Show each key's id, tenant and limits
    List,
    /// End a key and its tokens
    Revoke {
        /// The key, or its id
        key: String,
    },
}

#[derive(clap::Args)]
struct Terms {
    /// The keys of one tenant share its jobs, its cache and its limits
    #[arg(value_parser = parse_name)]
    tenant: String,
    #[command(flatten)]
    limits: TenantLimits,
}

fn parse_name(name: &str) -> Result<String, &'static str> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.@".contains(&byte));
    (is_plain && (1..=64).contains(&name.len()))
        .then(|| name.to_owned())
        .ok_or("it must be 1 to 64 letters, digits and - _ . @")
}

pub fn run(KeysArguments { command, database }: KeysArguments) -> CommandResult {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { command.run(&database.open().await?).await })
}

impl KeysCommand {
    async fn run(self, store: &Store) -> CommandResult {
        match self {
            Self::Create(Terms { tenant, limits }) => {
                let (key, text) = ApiKey::new(store.set_limits(&tenant, limits).await?);
                store.add_key(&key).await?;
                writeln!(stdout(), "{text}")?;
            }
            Self::Limit(Terms { tenant, limits }) => {
                if !store.keys().await?.iter().any(|key| key.tenant.name == tenant) {
                    return Err(format!("no key belongs to a tenant named {tenant}").into());
                }
                writeln!(stdout(), "{}", describe(&store.set_limits(&tenant, limits).await?))?;
            }
            Self::List => {
                for key in store.keys().await? {
                    let state = if key.is_revoked { "revoked" } else { "active" };
                    writeln!(stdout(), "{}\t{state}\t{}", key.id, describe(&key.tenant))?;
                }
            }
            Self::Revoke { key } => {
                if !store.revoke_key(ApiKey::id_in(&key).unwrap_or(&key)).await? {
                    return Err("there is no such key; `gridloom keys list` shows their ids".into());
                }
            }
        }
        Ok(())
    }
}

fn describe(Tenant { name, limits }: &Tenant) -> String {
    let limits = [
        ("max-rate", limits.most_rate),
        ("max-queued", limits.most_jobs),
        ("max-time-limit-ms", limits.most_time_limit_ms),
    ];
    let set = limits.into_iter().filter_map(|(setting, limit)| Some(format!("\t{setting}={}", limit?)));
    name.clone() + &set.collect::<String>()
}
