# From the project's root: docker build -f deploy/Dockerfile -t jobcast .
ARG BASE=debian:12-slim

FROM ${BASE} AS build
COPY . /src
RUN /src/dev package

FROM ${BASE}
COPY --from=build /src/build/jobcast_*.deb /tmp/
# sqlite3 makes the backups.
RUN apt-get -qq update \
    && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends /tmp/jobcast_*.deb sqlite3 \
    && rm -rf /tmp/jobcast_*.deb /var/lib/apt/lists/* /var/cache/apt/*.bin \
    && install -d -o 10001 -g 10001 -m 0700 /var/lib/jobcast /etc/jobcast
USER 10001:10001
# The first is for the daemon; the others are for `jobcast` inside the container.
ENV JOBCAST_DATA_DIR=/var/lib/jobcast JOBCAST_SERVER=127.0.0.1:7811 JOBCAST_TLS_CA=/etc/jobcast/ca.crt
VOLUME /var/lib/jobcast
EXPOSE 7811
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["jobcast", "health"]
CMD ["jobcastd", "--listen", "0.0.0.0:7811", "--token-file", "/etc/jobcast/tokens", \
     "--tls-cert", "/etc/jobcast/server.crt", "--tls-key", "/etc/jobcast/server.key"]
