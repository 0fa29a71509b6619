//! gRPC's health protocol. tonic-health fails a watch of an unknown service, where the protocol keeps it open.

use futures_util::stream::{self, BoxStream};
use futures_util::{FutureExt, StreamExt};
use tonic::{Request, Response, Status};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse, health_server};

use crate::rpc::service::Stop;

pub struct Health {
    pub services: Vec<&'static str>,
    pub stop: Stop,
}

impl Health {
    fn status(&self, request: &HealthCheckRequest) -> ServingStatus {
        match request.service.as_str() {
            name if !name.is_empty() && !self.services.contains(&name) => {
                ServingStatus::ServiceUnknown
            }
            _ if self.stop.clone().now_or_never().is_some() => ServingStatus::NotServing,
            _ => ServingStatus::Serving,
        }
    }
}

fn response(status: ServingStatus) -> HealthCheckResponse {
    HealthCheckResponse {
        status: status.into(),
    }
}

#[tonic::async_trait]
impl health_server::Health for Health {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        match self.status(request.get_ref()) {
            ServingStatus::ServiceUnknown => {
                Err(Status::not_found("the server has no such service"))
            }
            status => Ok(Response::new(response(status))),
        }
    }

    /// It ends when the drain begins, which would otherwise wait for it.
    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let first = self.status(request.get_ref());
        let last = self.stop.clone().map(move |_| {
            stream::iter((first == ServingStatus::Serving).then_some(ServingStatus::NotServing))
        });
        Ok(Response::new(
            stream::iter([first])
                .chain(last.flatten_stream())
                .map(response)
                .map(Ok)
                .boxed(),
        ))
    }
}
