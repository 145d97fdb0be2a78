//! One suite for both databases. PostgreSQL's run is ignored unless asked for, and needs `GRIDLOOM_TEST_POSTGRES`.

#[path = "../../../tests/product/support/database.rs"]
mod database;

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use tokio::task::JoinSet;

use super::cache::CacheRow;
use super::database::on_database;
use super::pools::Access;
use super::sql::{change, row};
use super::upkeep::TRIM;
use super::{Insertion, Lease, Signal, Store, Work};
use crate::formats::{InputFormat, Source};
use crate::jobs::job::{Ending, Idempotency};
use crate::jobs::key::Key;
use crate::jobs::{ApiKey, Job, JobError, Progress, Status, Tenant, TenantLimits};
use database::Database;

const LONG: Duration = Duration::from_secs(3_600);

macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[test] fn $test() { super::run(super::Database::sqlite(), super::$test) })*
        }
        mod postgres {
            $(#[test] #[ignore = "needs PostgreSQL"] fn $test() { super::run(super::Database::postgres(), super::$test) })*
        }
    };
}

on_both!(
    a_job_goes_through_its_life,
    tenants_take_turns,
    a_lost_lease_writes_nothing,
    each_solve_is_claimed_once_and_each_job_ended_once,
    caps_hold_under_a_rush,
    an_idempotency_key_makes_one_job_for_each_tenant,
    only_ended_jobs_expire,
    the_cache_keeps_the_better_drawing_and_its_size,
    keys_and_limits_are_kept,
    the_caches_size_follows_every_change,
);

/// Opens the new database several times at once, as processes that start together do.
fn run<F: Future<Output = ()>>(database: Database, test: fn(Arc<Store>) -> F) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let open = || Store::open(&database.url);
        let (store, _, _) = tokio::try_join!(open(), open(), open()).unwrap();
        test(store.into()).await;
    });
}

fn rows(graph_hash: &str, serves_ms: i64, objective: f64, drawing: &str) -> [CacheRow; 1] {
    [CacheRow { graph_hash: graph_hash.to_owned(), serves_ms, objective, drawing: drawing.to_owned() }]
}

fn tenant(name: &str) -> Tenant {
    Tenant { name: name.to_owned(), ..Tenant::default() }
}

async fn insert(store: &Store, tenant: &Tenant, graph: &str, retry: Option<&str>) -> (String, Insertion) {
    let source = Source { bytes: b"\0\xFF".to_vec(), format: Some(InputFormat::Dot), options: Some("{}".to_owned()) };
    let (job, key) =
        (Job::new(), Key { graph_hash: graph.to_owned() + &tenant.name, placement_hash: None, time_limit_ms: 7 });
    let idempotency = retry.map(|key| Idempotency { key: key.to_owned(), request_hash: graph.to_owned() });
    let work = Work { source: &source, key: &key, most_jobs: 100 };
    let insertion = store.insert(tenant, &job, idempotency.as_ref(), work).await.unwrap();
    (job.id, insertion)
}

async fn queue(store: &Store, name: &str, graph: &str) -> String {
    insert(store, &tenant(name), graph, None).await.0
}

async fn claim(store: &Store) -> Lease {
    store.claim(true).await.unwrap().unwrap()
}

async fn status(store: &Store, id: &str) -> Option<Status> {
    store.job("a", id).await.unwrap().map(|job| job.status)
}

async fn a_job_goes_through_its_life(store: Arc<Store>) {
    let (id, sharer) = (queue(&store, "a", "g").await, queue(&store, "a", "g").await);
    assert_eq!((status(&store, &id).await, store.depth().await.unwrap()), (Some(Status::Queued), (1, 0)));
    assert!(store.job("b", &id).await.unwrap().is_none());
    let (source, time_limit) = store.request(&id).await.unwrap().unwrap();
    assert_eq!(
        (&*source.bytes, source.format, time_limit),
        (&b"\0\xFF"[..], Some(InputFormat::Dot), Some(Duration::from_millis(7)))
    );

    let lease = claim(&store).await;
    let progress = Progress { objective: Some(4.5), ..Progress::default() };
    assert_eq!(store.renew(&lease, &progress).await.unwrap(), Some(None));
    let running = store.job("a", &sharer).await.unwrap().unwrap();
    assert_eq!((running.status, running.progress.objective), (Status::Running, Some(4.5)));
    let number = store.want_draft(lease.solve).await.unwrap().unwrap();
    assert!(store.draft(lease.solve, number).await.unwrap().is_none());
    assert_eq!(store.renew(&lease, &progress).await.unwrap(), Some(Some(number)));
    store.give_draft(&lease, number, None).await.unwrap();
    assert!(store.draft(lease.solve, number).await.unwrap().is_some());

    let mut signals = store.signals();
    assert!(store.end(&id, &Ending::failed(JobError::KilledWorkers(3)), Some(&lease)).await.unwrap());
    signals.until(&Signal::Ended(id.clone()), LONG).await;
    assert!(matches!(store.job("a", &id).await.unwrap().unwrap().error, Some(JobError::KilledWorkers(3))));
    assert!(store.request(&id).await.unwrap().is_none());
    assert_eq!(store.jobs_of(&lease).await.unwrap(), [&*sharer]);
    assert!(store.end(&sharer, &Ending::cancelled(), None).await.unwrap());
    assert_eq!((store.renew(&lease, &progress).await.unwrap(), store.depth().await.unwrap()), (None, (0, 0)));
}

async fn tenants_take_turns(store: Arc<Store>) {
    for graph in 0..6 {
        queue(&store, "a", &graph.to_string()).await;
    }
    let mut order = claim(&store).await.tenant + &claim(&store).await.tenant;
    for (name, graph) in [("b", "1"), ("b", "2"), ("c", "1")] {
        queue(&store, name, graph).await;
    }
    while let Some(lease) = store.claim(true).await.unwrap() {
        order += &lease.tenant;
    }
    assert_eq!(order, "aaabcabaa");
}

async fn a_lost_lease_writes_nothing(store: Arc<Store>) {
    let id = queue(&store, "a", "g").await;
    let lost = claim(&store).await;
    assert_eq!((store.reap(LONG).await.unwrap(), store.reap(Duration::ZERO).await.unwrap()), (0, 1));
    assert!(store.claim(false).await.unwrap().is_none());
    let held = claim(&store).await;
    assert_eq!((held.solve, held.deaths), (lost.solve, 1));

    assert_eq!(store.renew(&lost, &Progress::default()).await.unwrap(), None);
    assert!(store.jobs_of(&lost).await.unwrap().is_empty());
    assert!(!store.end(&id, &Ending::cancelled(), Some(&lost)).await.unwrap());
    store.hand_back(&lost).await.unwrap();
    assert_eq!(status(&store, &id).await, Some(Status::Running));
    store.hand_back(&held).await.unwrap();
    assert_eq!(claim(&store).await.deaths, 1);
}

async fn each_solve_is_claimed_once_and_each_job_ended_once(store: Arc<Store>) {
    let mut tasks = JoinSet::new();
    for task in 0..8 {
        let store = store.clone();
        tasks.spawn(async move {
            let (mut solves, mut endings) = (Vec::new(), 0);
            for round in 0..10 {
                let own = queue(&store, ["a", "b"][task % 2], &round.to_string()).await;
                endings += usize::from(round % 3 == 0 && store.end(&own, &Ending::cancelled(), None).await.unwrap());
                while let Some(lease) = store.claim(true).await.unwrap() {
                    solves.push(lease.solve);
                    while let Some(id) = store.jobs_of(&lease).await.unwrap().pop() {
                        endings += usize::from(store.end(&id, &Ending::cancelled(), Some(&lease)).await.unwrap());
                    }
                }
            }
            (solves, endings)
        });
    }
    let (solves, endings): (Vec<_>, Vec<_>) = tasks.join_all().await.into_iter().unzip();
    assert_eq!(solves.concat().len(), solves.iter().flatten().collect::<HashSet<_>>().len());
    assert_eq!((endings.iter().sum::<usize>(), store.depth().await.unwrap()), (80, (0, 0)));
}

async fn rush(store: &Arc<Store>, tenant: Tenant, retry: Option<&'static str>) -> usize {
    let attempt = |graph: u32| {
        let (store, tenant) = (store.clone(), tenant.clone());
        async move { insert(&store, &tenant, &graph.to_string(), retry).await.1 }
    };
    let insertions = JoinSet::from_iter((0..12).map(attempt)).join_all().await;
    insertions.iter().filter(|insertion| matches!(insertion, Insertion::Stored(_))).count()
}

async fn caps_hold_under_a_rush(store: Arc<Store>) {
    let capped = Tenant { limits: TenantLimits { most_jobs: Some(5), ..TenantLimits::default() }, ..tenant("a") };
    assert_eq!(rush(&store, capped.clone(), None).await, 5);
    assert_eq!(insert(&store, &capped, "g", None).await.1, Insertion::TenantFull);
    for _ in 5..100 {
        assert_eq!(insert(&store, &tenant("b"), "g", None).await.1, Insertion::Stored(Status::Queued));
    }
    assert_eq!(insert(&store, &tenant("b"), "g", None).await.1, Insertion::QueueFull);
}

async fn an_idempotency_key_makes_one_job_for_each_tenant(store: Arc<Store>) {
    assert_eq!(rush(&store, tenant("a"), Some("k")).await, 1);
    let (id, _) = insert(&store, &tenant("b"), "g", Some("k")).await;
    assert_eq!(store.job_made_with("b", "k").await.unwrap(), Some((id, "g".to_owned())));
}

async fn only_ended_jobs_expire(store: Arc<Store>) {
    let (open, ended) = (queue(&store, "a", "g").await, Job::new().ended(Ending::cancelled()));
    store.insert_ended(&tenant("a"), &ended, None, &[]).await.unwrap();
    store.expire_jobs(LONG).await.unwrap();
    assert_eq!(status(&store, &ended.id).await, Some(Status::Cancelled));
    store.expire_jobs(Duration::ZERO).await.unwrap();
    assert_eq!((status(&store, &ended.id).await, status(&store, &open).await), (None, Some(Status::Queued)));
}

async fn the_cache_keeps_the_better_drawing_and_its_size(store: Arc<Store>) {
    let offers =
        [(10, 5.0, "first"), (5, 1.0, "short"), (20, 6.0, "worse"), (30, 4.0, "good"), (i64::MAX, 9.0, "final")];
    let kept = [(10, "first"), (10, "first"), (20, "first"), (30, "good"), (i64::MAX, "final")];
    for ((serves_ms, objective, drawing), (served_ms, kept)) in offers.into_iter().zip(kept) {
        store.cache(&rows("a", serves_ms, objective, drawing)).await.unwrap();
        assert_eq!(store.cached("a").await.unwrap(), Some((served_ms, kept.to_owned())));
    }
    store.cache(&rows("b", 1, 1.0, "newer")).await.unwrap();
    store.trim_cache(10).await.unwrap();
    assert!(store.cached("a").await.unwrap().is_some());
    store.trim_cache(9).await.unwrap();
    assert!(store.cached("a").await.unwrap().is_none() && store.cached("b").await.unwrap().is_some());
}

async fn keys_and_limits_are_kept(store: Arc<Store>) {
    assert!(!store.has_keys().await.unwrap());
    let limits = TenantLimits { most_rate: Some(3), most_jobs: Some(4), most_time_limit_ms: None };
    let (key, text) = ApiKey::new(store.set_limits("a", limits).await.unwrap());
    store.add_key(&key).await.unwrap();
    store
        .set_limits("a", TenantLimits { most_rate: Some(0), most_jobs: None, most_time_limit_ms: Some(5) })
        .await
        .unwrap();
    let found = store.key(ApiKey::id_in(&text).unwrap()).await.unwrap().unwrap();
    assert!(found.matches(&text) && !found.matches(&text[..text.len() - 1]) && !found.is_revoked);
    assert_eq!(found.tenant.limits, TenantLimits { most_rate: None, most_jobs: Some(4), most_time_limit_ms: Some(5) });

    assert!(store.revoke_key(&key.id).await.unwrap() && !store.revoke_key("none").await.unwrap());
    assert!(store.keys().await.unwrap()[0].is_revoked && store.has_keys().await.unwrap());
}

async fn the_caches_size_follows_every_change(store: Arc<Store>) {
    let mut random = fastrand::Rng::with_seed(1);
    let sums = "SELECT (SELECT CAST(sum(bytes) AS bigint) FROM cache_size), (SELECT CAST(coalesce(sum(bytes), 0) AS bigint) FROM cache)";
    for round in 0..80 {
        store.cache(&rows(&random.u8(..30).to_string(), round, 1.0, &"x".repeat(random.usize(1..50)))).await.unwrap();
        let most = if round % 20 == 19 { random.i64(0..300) } else { i64::MAX };
        store.trim_cache(most).await.unwrap();
        let (noted, held): (i64, i64) = on_database!(store, Read, |step| row!(step, sums)).unwrap().unwrap();
        assert!(noted == held && held <= most, "{noted} {held} {most}");
    }
}

const MANY_ROWS: usize = 20_000;

/// Runs a batch of each kind with nothing to delete, and one with much. `work` counts what the database has done so far.
async fn check_upkeep_is_short<W: AsyncFn() -> i64>(store: &Store, work: W) {
    for (age_ms, most_bytes, deleted) in [(i64::from(i32::MAX), i64::MAX, 0), (0, 0, 20)] {
        let before = work().await;
        let changed = on_database!(store, Write, |step, pools| {
            Ok(change!(step, pools.expire, age_ms, 10_i64)? + change!(step, TRIM, most_bytes, 10_i64)?)
        });
        assert_eq!(changed.unwrap(), deleted);
        let done = work().await - before;
        assert!((1..MANY_ROWS as i64 / 4).contains(&done), "{done}");
    }
}

fn filled(database: &Database) -> (tokio::runtime::Runtime, Store) {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let store = runtime.block_on(Store::open(&database.url)).unwrap();
    database.fill(MANY_ROWS);
    (runtime, store)
}

#[test]
fn sqlites_upkeep_takes_fewer_instructions_than_there_are_rows() {
    let database = Database::sqlite();
    let (runtime, store) = filled(&database);
    let super::database::Database::Sqlite(pools) = &store.database else { unreachable!() };
    let instructions = Arc::new(AtomicI64::new(0));
    let counted = instructions.clone();
    runtime.block_on(async {
        let mut step = pools.step(Access::Write).await.unwrap();
        let count = move || counted.fetch_add(1, Ordering::Relaxed) >= 0;
        step.connection().lock_handle().await.unwrap().set_progress_handler(1, count);
        step.end(Ok(())).await.unwrap();
        check_upkeep_is_short(&store, async || instructions.load(Ordering::Relaxed)).await;
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_upkeep_reads_fewer_rows_than_there_are() {
    let database = Database::postgres();
    let (runtime, store) = filled(&database);
    let read = "
        SELECT sum(pg_stat_get_tuples_returned(oid) + pg_stat_get_xact_tuples_returned(oid))::bigint FROM pg_class
        WHERE relname IN ('jobs', 'jobs_pkey', 'jobs_by_age', 'cache', 'cache_pkey', 'cache_by_use')";
    let work = async || on_database!(store, Write, |step| row!(step, read)).unwrap().map_or(0, |(rows,): (i64,)| rows);
    runtime.block_on(check_upkeep_is_short(&store, work));
}
