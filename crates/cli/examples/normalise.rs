//! Normalises the definition `it` of an untyped file, and prints only the size of the result.
//! `cargo xtask bench normalise` runs it, to tell normalising from printing.

use std::error::Error;

use retype_lambda::{Module, Normalizer};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: normalise FILE")?;
    let module = Module::new(&std::fs::read_to_string(path)?);
    let term = module.term("it").ok_or("the file has no accepted definition `it`")?;
    let normal = Normalizer::new(&module, Default::default()).normalize(term);
    println!("{}", normal.map_err(|error| error.message.clone())?.terms().node_count());
    Ok(())
}
