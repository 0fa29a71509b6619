//! The test services as a program. The variables `HOIST`, `HOOKS` and `ADJUST` turn on what their names say.

use std::env;
use std::process::ExitCode;

use shark::app::{App, BoxError, Context, minijinja};
use shark::service::NatsOptions;
use shark::types::Timestamp;
use shark_services::Obedient;
use shark_services::lab::{self, LabConfig, LabServer, Note, Point};

fn point(text: &str) -> Result<Point, BoxError> {
    let (x, y) = text.split_once('x').ok_or("expected XxY")?;
    Ok(Point {
        x: x.parse()?,
        y: y.parse()?,
    })
}

async fn announce(moment: &str, context: Context) -> Result<(), BoxError> {
    if env::var("HOOKS").is_ok() {
        println!(
            "{moment} {} failed={} listening={}",
            context.command(),
            context.has_failed(),
            context.local_addr().is_some()
        );
    }
    if env::var("HOOKS").is_ok_and(|refusing| refusing == moment) {
        Err(format!("{moment} refuses").into())
    } else {
        Ok(())
    }
}

fn adjusted(app: App) -> App {
    let skips_first = |server: shark::nats::Server| match server.endpoints().len() {
        2 => server.queue_group("next"),
        _ => server.options(NatsOptions::new().skip(true)),
    };
    app.env("OTHER")
        .command(|command| command.version("9.9.9"))
        .intercept(|mut call, next| {
            call.metadata_mut().append("x-via", "app");
            next.run(call)
        })
        .grpc(|server| server.reflection(false))
        .nats_options(NatsOptions::new().subject_prefix("adjusted"))
        .nats(skips_first)
}

fn main() -> Result<ExitCode, BoxError> {
    let first = |config: LabConfig| async { Ok(LabServer(Obedient(config.prefix))) };
    let next = |_: lab::v2::NextConfig| async { Ok(lab::v2::LabServer(Obedient("v2:".into()))) };
    let app = match env::var("HOIST").as_deref() {
        Ok("both") => App::new("lab").hoisted_service(first).hoisted_service(next),
        Ok(_) => App::new("lab").hoisted_service(first),
        Err(_) => App::new("lab").service(first).service(next),
    };
    let mut templates = minijinja::Environment::new();
    templates.add_template("lab.Note", "#{{ number }} {{ text | upper }}")?;
    let app = app
        .parse_flag(point)
        .parse_flag(|seconds| seconds.parse().map(|seconds| Timestamp::new(seconds, 0)))
        .templates("shout", templates)
        .format("csv", |message| {
            message
                .read()
                .map(|note: Note| format!("{},{}", note.number, note.text))
        })
        .before_command(|context| announce("before", context))
        .on_startup(|context| announce("startup", context))
        .on_ready(|context| announce("ready", context))
        .on_shutdown(|context| announce("shutdown", context))
        .after_command(|context| announce("after", context));
    Ok(if env::var("ADJUST").is_ok() {
        adjusted(app)
    } else {
        app
    }
    .run())
}
