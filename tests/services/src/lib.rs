//! The services that the tests call. clippy and rustdoc check their generated code with this crate.

#![deny(warnings)]

mod keeper;
mod librarian;

use std::time::Duration;

pub use keeper::Keeper;
pub use librarian::Librarian;

use lab::{Lab, LabError, Note, Order};
use shark::service::{Code, Request, Response, Result, Status, Streaming};
use shark::types::Empty;

shark::include_config!();

/// Obeys each order, and puts this prefix before each text.
#[derive(Clone, Default)]
pub struct Obedient(pub String);

impl Obedient {
    fn note(&self, order: &Order, number: u32) -> Note {
        Note {
            text: format!("{}{}", self.0, order.text),
            number,
            order: Some(order.clone()),
        }
    }

    async fn obey(&self, order: &Order) -> Result<Note> {
        if order.sleep_ms > 0 {
            tokio::time::sleep(Duration::from_millis(order.sleep_ms.into())).await;
        }
        match order.fail.as_str() {
            "" => Ok(self.note(order, order.count)),
            "PANIC" => panic!("ordered to panic"),
            "OUT_OF_STOCK" => Err(Status::custom(LabError::OutOfStock, &order.text)),
            _ => Err(Status::new(Code::NotFound, &order.text).with_metadata("x-why", "ordered")),
        }
    }
}

/// Sends back the metadata whose keys start with `x-`, and says whether there is a deadline.
fn echoing<I, O>(request: &Request<I>) -> impl FnOnce(O) -> Response<O> + use<I, O> {
    let mut response =
        Response::new(()).with_metadata("has-deadline", request.deadline().is_some().to_string());
    let ours = request
        .metadata()
        .iter()
        .filter(|(key, _)| key.to_ascii_lowercase().starts_with("x-"));
    ours.for_each(|(key, value)| response.metadata_mut().append(key, value));
    move |output| {
        response
            .metadata()
            .iter()
            .fold(Response::new(output), |echo, (key, value)| {
                echo.with_metadata(key, value)
            })
    }
}

impl Lab for Obedient {
    async fn once(&self, request: Request<Order>) -> Result<Response<Note>> {
        let response = self.obey(&request).await.map(echoing(&request))?;
        Ok(if request.format == "header" {
            response.with_metadata("x-text", request.text.clone())
        } else {
            response
        })
    }

    async fn repeat(&self, request: Request<Order>) -> Result<Response<Streaming<Note>>> {
        let (this, respond) = (self.clone(), echoing(&request));
        Ok(respond(Streaming::produce(|out| async move {
            for number in 0..request.count {
                out.send(this.note(&request, number)).await?;
            }
            this.obey(&request).await.map(drop)
        })))
    }

    async fn join(&self, mut request: Request<Streaming<Order>>) -> Result<Response<Note>> {
        let mut joined = Note::default();
        while let Some(order) = request.message().await? {
            joined.text += &self.obey(&order).await?.text;
            joined.number += 1;
        }
        Ok(echoing(&request)(joined))
    }

    async fn each(
        &self,
        mut request: Request<Streaming<Order>>,
    ) -> Result<Response<Streaming<Note>>> {
        let (this, respond) = (self.clone(), echoing(&request));
        Ok(respond(Streaming::produce(|out| async move {
            while let Some(order) = request.message().await? {
                out.send(this.obey(&order).await?).await?;
            }
            Ok(())
        })))
    }

    async fn get_http_status(&self, _: Request<Empty>) -> Result<Response<Empty>> {
        Ok(Empty {}.into())
    }
}

impl lab::v2::Lab for Obedient {
    async fn once(&self, request: Request<Order>) -> Result<Response<Note>> {
        Lab::once(self, request).await
    }

    async fn each(&self, request: Request<Streaming<Order>>) -> Result<Response<Streaming<Note>>> {
        Lab::each(self, request).await
    }
}
