fn main() -> Result<(), shark_gen::Error> {
    shark_gen::Generator::new()
        .include("../common/proto")
        .file("proto/reports.proto")
        .extern_package("db.mariadb", "::mariadb_common::db::mariadb")
        .run()
}
