fn main() {
    backscatter::start();
}
