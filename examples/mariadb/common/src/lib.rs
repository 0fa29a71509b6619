//! The one `Connection` type, and the code that goes with it, for every service.

shark::include_config!();

impl db::mariadb::Connection {
    /// Names the server in a log line.
    pub fn address(&self) -> String {
        format!("{}@{}:{}", self.user, self.host, self.port)
    }
}
