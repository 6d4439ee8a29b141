//! Reads an EPC a line, as hex or as a URI, and prints its other forms, separated by tabs.

use backscatter_epc::Identity;

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        let line = line?;
        let identity = match hex::decode(line.trim()) {
            Ok(bytes) => Identity::decode(&bytes),
            Err(_) => line.parse(),
        };
        match identity {
            Ok(identity) => {
                let hex = hex::encode_upper(identity.as_bytes());
                let elements = identity.element_string().unwrap_or_default();
                println!(
                    "{hex}\t{}\t{}\t{elements}",
                    identity.tag_uri(),
                    identity.pure_uri()
                );
            }
            Err(error) => println!("error\t{error}"),
        }
    }
    Ok(())
}
