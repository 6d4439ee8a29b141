//! `scripts/build` asks for wasm that can be split, and that runs only once it has been.

fn main() {
    println!("cargo::rerun-if-env-changed=BACKSCATTER_SPLIT");
    println!("cargo::rustc-check-cfg=cfg(split)");
    if std::env::var_os("BACKSCATTER_SPLIT").is_some() {
        println!("cargo::rustc-cfg=split");
        // The splitter follows relocations to learn which code belongs to which file.
        println!("cargo::rustc-link-arg-bins=--emit-relocs");
    }
}
