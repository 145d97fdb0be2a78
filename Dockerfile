FROM rust:1.95-trixie AS build
WORKDIR /src
COPY . .
# A cache mount is no part of the layer, so the binary is copied out of it. Cargo judges by the files' times, and would
# take sources that are older than the last build for built, so only the dependencies are kept.
RUN --mount=type=cache,target=/usr/local/cargo/registry,sharing=locked \
    --mount=type=cache,target=/src/target,sharing=locked \
    cargo clean --release --locked --package gridloom \
    && cargo build --release --locked \
    && install --strip target/release/gridloom /usr/local/bin/gridloom

FROM debian:trixie-slim
# curl is for the health check, and the font for Chinese, Japanese and Korean in PNGs.
# Debian drops a version once it has a fix, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends curl fonts-wqy-microhei libstdc++6 \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 gridloom \
    && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /data --shell /usr/sbin/nologin gridloom \
    && install --directory --owner 10001 --group 10001 --mode 0700 /data
COPY --from=build /usr/local/bin/gridloom /usr/local/bin/gridloom

# Kubernetes can tell only from a number that this is not root.
USER 10001:10001
ENV GRIDLOOM_LISTEN=0.0.0.0:8080 \
    GRIDLOOM_DATABASE=sqlite:///data/gridloom.db
VOLUME /data
EXPOSE 8080
# Not /readyz: a restart does not mend a database that is away.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["sh", "-c", "curl --fail --silent --show-error --noproxy '*' \"http://127.0.0.1:${GRIDLOOM_LISTEN##*:}/healthz\""]
ENTRYPOINT ["gridloom"]
CMD ["serve"]
