//! Copies the tutorial's code out of its page, as it is before the fix and after.

#[path = "src/page.rs"]
#[expect(dead_code, reason = "only the tests run the commands")]
mod page;

use std::path::PathBuf;
use std::{env, fs, io};

use page::Instruction;

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    for instruction in page::instructions() {
        match instruction {
            Instruction::Write { path, code } => fs::write(out.join(path.replace('/', "-")), code)?,
            Instruction::Fix { old, new } => {
                let flawed = fs::read_to_string(out.join("src-lib.rs"))?;
                fs::write(out.join("fixed.rs"), flawed.replace(old, new))?;
            }
            Instruction::Run { .. } => {}
        }
    }
    Ok(())
}
