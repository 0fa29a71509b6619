use shark::service::{Code, Request, Response, Result, Status, Streaming};
use shark::{SharkWire, proto_json};

use crate::shelf::{Book, BookShelf, Query, ShelfConfig, Update};

/// Answers with what it was asked, and with its database as the book's name. It has no `now`.
#[derive(Default)]
pub struct Librarian(pub ShelfConfig);

impl Librarian {
    fn book(&self, request: &impl SharkWire) -> Book {
        Book {
            name: self.0.database_url.clone(),
            seen: proto_json::to_string(request).unwrap_or_default(),
            tags: Vec::new(),
        }
    }
}

impl BookShelf for Librarian {
    async fn get_book(&self, request: Request<Query>) -> Result<Response<Book>> {
        if request.name == "lost" {
            return Err(Status::new(Code::NotFound, "it is lost").with_data(*b"\0shelf 9"));
        }
        Ok(self.book(&*request).into())
    }

    async fn update_book(&self, request: Request<Update>) -> Result<Response<Book>> {
        Ok(self.book(&*request).into())
    }

    async fn list_tags(&self, request: Request<Query>) -> Result<Response<Streaming<Book>>> {
        let book = |count| Book {
            tags: vec![request.name.clone(); count as usize % 3],
            ..Book::default()
        };
        Ok(Response::new((0..request.id).map(book).collect()))
    }

    async fn get_s3url(&self, request: Request<String>) -> Result<Response<String>> {
        Ok(format!("s3://{}", *request).into())
    }
}
