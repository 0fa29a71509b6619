//! One service as a command line, a gRPC and REST server, and a NATS service.
//!
//! `cargo run -p users -- user-service get --id 1`

use std::process::ExitCode;

use shark::app::App;
use shark::service::tokio::sync::RwLock;
use shark::service::{Code, Request, Response, Result, Status, Streaming};

shark::include_config!();
use users::*;

struct Directory {
    capacity: usize,
    users: RwLock<Vec<User>>,
}

impl Directory {
    fn new(config: &UserServiceConfig) -> Self {
        let user = |id, name: &str| User {
            id,
            name: name.into(),
            email: Some(format!("{name}@example.com")),
        };
        Self {
            capacity: config.capacity as usize,
            users: RwLock::new(vec![user(1, "admin"), user(2, "guest")]),
        }
    }
}

fn find(users: &[User], id: i64) -> Result<User> {
    let user = users.iter().find(|user| user.id == id).cloned();
    user.ok_or_else(|| Status::new(Code::NotFound, format!("no user has the id {id}")))
}

impl UserService for Directory {
    async fn get_user(&self, request: Request<GetUserRequest>) -> Result<Response<User>> {
        find(&self.users.read().await, request.id).map(Response::new)
    }

    async fn list_users(
        &self,
        request: Request<ListUsersRequest>,
    ) -> Result<Response<Streaming<User>>> {
        let limit = request.limit.map_or(usize::MAX, |limit| limit as usize);
        Ok(Response::new(
            self.users
                .read()
                .await
                .iter()
                .take(limit)
                .cloned()
                .collect(),
        ))
    }

    async fn import_users(
        &self,
        mut request: Request<Streaming<NewUser>>,
    ) -> Result<Response<ImportSummary>> {
        let mut added = 0;
        while let Some(NewUser { name, email }) = request.message().await? {
            let mut users = self.users.write().await;
            if users.len() >= self.capacity {
                return Err(Status::custom(
                    UserServiceError::DirectoryFull,
                    format!("only {added} users were added"),
                ));
            }
            let id = users.len() as i64 + 1;
            users.push(User { id, name, email });
            added += 1;
        }
        Ok(Response::new(ImportSummary { added }))
    }

    async fn look_up_users(
        &self,
        mut request: Request<Streaming<GetUserRequest>>,
    ) -> Result<Response<Streaming<User>>> {
        let users = self.users.read().await.clone();
        Ok(Response::new(Streaming::produce(|out| async move {
            while let Some(GetUserRequest { id }) = request.message().await? {
                out.send(find(&users, id)?).await?;
            }
            Ok(())
        })))
    }
}

fn main() -> ExitCode {
    App::new("users")
        .service(|config| async move { Ok(UserServiceServer(Directory::new(&config))) })
        .run()
}
