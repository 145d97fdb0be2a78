//! What every handler is given.

use std::sync::Arc;

use metrics_exporter_prometheus::PrometheusHandle;
use tokio::sync::Semaphore;

use super::gate::Gate;
use super::rates::Rates;
use super::settings::HttpSettings;
use crate::jobs::Jobs;

pub struct App {
    pub jobs: Arc<Jobs>,
    pub settings: HttpSettings,
    pub gate: Gate,
    pub rates: Arc<Rates>,
    /// A permit for each byte of the bodies that are being read.
    pub intake: Arc<Semaphore>,
    pub metrics: PrometheusHandle,
}
