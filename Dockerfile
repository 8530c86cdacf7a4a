# Both stages are Debian 12, so the module finds the C library that it was linked against.
FROM rust:1-bookworm AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libclang-dev \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /build
COPY . .
RUN cargo build --locked --release

FROM redis:8.2-bookworm
# Not in lib/redis/modules: the image's entry point loads all that it finds there, and the
# command below would then load the module a second time.
COPY --from=build /build/target/release/libexzset.so /usr/local/lib/libexzset.so
CMD ["redis-server", "--loadmodule", "/usr/local/lib/libexzset.so", "--appendonly", "yes"]
