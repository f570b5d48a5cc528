use std::fs;
use std::process::Command;

use serde_json::Value as Json;

/// A folder to run in, with a copy of the sample logs.
pub struct Folder(pub tempfile::TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub error: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for log in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/logs")).unwrap().flatten() {
            folder.write(log.file_name().to_str().unwrap(), fs::read(log.path()).unwrap());
        }
        folder.write("stdin", "");
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// Spaces part the arguments, and the file `stdin` is the standard input.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.outcome(Command::new(env!("CARGO_BIN_EXE_framewright")).args(arguments.split(' ')))
    }

    pub fn outcome(&self, command: &mut Command) -> Outcome {
        let stdin = fs::File::open(self.0.path().join("stdin")).unwrap();
        let output = command.current_dir(&self.0).stdin(stdin).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { code: output.status.code(), out: text(output.stdout), error: text(output.stderr) }
    }

    pub fn succeeds(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, Some(0), "{arguments}: {}", outcome.error);
        outcome
    }

    pub fn fails(&self, arguments: &str, code: i32, cause: &str) {
        let outcome = self.run(arguments);
        assert_eq!((outcome.code, outcome.out.as_str()), (Some(code), ""), "{arguments}: {}", outcome.error);
        assert!(outcome.error.contains(cause), "{arguments}: {}", outcome.error);
    }
}

pub fn json_lines(text: &str) -> Vec<Json> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
