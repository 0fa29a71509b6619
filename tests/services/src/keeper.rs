use shark::grpc::Peer;
use shark::service::{Code, Request, Response, Result, Status, Streaming};
use shark::types::Empty;

use crate::google::api::HttpBody;
use crate::vault::{Change, Creation, Filter, Name, Secret, Secrets, Upload, Vault};

/// Keeps nothing, and answers with what it was asked.
pub struct Keeper;

impl Vault for Keeper {
    async fn create_secret(&self, request: Request<Creation>) -> Result<Response<Secret>> {
        let name = format!("{}/secrets/{}", request.parent, request.secret_id);
        Ok(Secret {
            name,
            ..request.into_inner().secret.unwrap_or_default()
        }
        .into())
    }

    async fn get_secret(&self, request: Request<Name>) -> Result<Response<Secret>> {
        if !request.name.ends_with("lost") {
            return Ok(Secret {
                name: request.into_inner().name,
                ..Secret::default()
            }
            .into());
        }
        let details = request
            .metadata()
            .get_all("x-details-bin")
            .next()
            .unwrap_or_default();
        Err(Status::new(Code::NotFound, "it is lost")
            .with_data(*b"\0a")
            .with_metadata("grpc-status-details-bin", details))
    }

    async fn list_secrets(&self, request: Request<Filter>) -> Result<Response<Secrets>> {
        let Filter { parent, state, key } = request.into_inner();
        let secret = Secret {
            name: format!("{parent}/secrets/{key}"),
            state,
            ..Secret::default()
        };
        Ok(Secrets {
            secrets: vec![secret],
        }
        .into())
    }

    async fn update_secret(&self, request: Request<Change>) -> Result<Response<Secret>> {
        let Change {
            secret,
            update_mask,
        } = request.into_inner();
        let mask_paths = update_mask
            .unwrap_or_default()
            .paths()
            .map(str::to_owned)
            .collect();
        Ok(Secret {
            mask_paths,
            ..secret.unwrap_or_default()
        }
        .into())
    }

    async fn delete_secret(&self, _: Request<Name>) -> Result<Response<Empty>> {
        Ok(Empty {}.into())
    }

    async fn who_am_i(&self, request: Request<Empty>) -> Result<Response<HttpBody>> {
        let peer = Peer::of(request.extensions());
        assert!(
            peer.address()
                .is_some_and(|address| address.ip().is_loopback())
        );
        let data = peer.certificate().unwrap_or_default().into();
        Ok(HttpBody {
            content_type: "application/pkix-cert".into(),
            data,
        }
        .into())
    }

    async fn mirror(&self, request: Request<Upload>) -> Result<Response<Upload>> {
        Ok(request.into_inner().into())
    }

    async fn mirror_chunks(
        &self,
        request: Request<Streaming<HttpBody>>,
    ) -> Result<Response<Streaming<HttpBody>>> {
        let mut reader = request.into_inner().into_reader(|chunk| chunk.data);
        Ok(Response::new(Streaming::produce(|out| async move {
            let mut writer = out.into_writer(|data| HttpBody {
                content_type: "text/csv".into(),
                data: data.into(),
            });
            match tokio::io::copy(&mut reader, &mut writer).await {
                Ok(_) => Ok(()),
                Err(error) => Err(Status::new(Code::Aborted, error)),
            }
        })))
    }
}
