# From the project's root: ./dev dist && docker build -f deploy/Dockerfile -t jobcast .
ARG BASE=debian:12-slim

# The image holds the tarball, glibc and the time zones, and a shell and sqlite3 for backups.
FROM ${BASE} AS files
WORKDIR /tmp/packages
RUN apt-get -qq update \
    && apt-get -qq -o APT::Sandbox::User=root download libc6 tzdata busybox sqlite3 libsqlite3-0 \
       libreadline8 libtinfo6 zlib1g \
    && mkdir -p /image/var/lib/dpkg/status.d \
    && for package in *.deb; do \
         dpkg-deb --extract "$package" /image \
         && dpkg-deb --field "$package" > "/image/var/lib/dpkg/status.d/${package%%_*}" || exit; \
       done \
    && for name in $(/image/bin/busybox --list); do \
         [ -e "/image/bin/$name" ] || ln -s busybox "/image/bin/$name"; \
       done \
    && cp -r /usr/share/common-licenses /image/usr/share \
    && rm -r /image/usr/lib/*/gconv /image/usr/share/zoneinfo/right
COPY build/dist/jobcast-*.tar.gz .
RUN tar --extract --file jobcast-*.tar.gz --strip-components 1 --directory /image/usr

FROM scratch
COPY --from=files /image /
RUN echo 'jobcast:x:10001:10001::/var/lib/jobcast:/bin/false' > /etc/passwd \
    && echo 'jobcast:x:10001:' > /etc/group \
    && mkdir -p /tmp && chmod 1777 /tmp \
    && mkdir -m 0700 /var/lib/jobcast /etc/jobcast && chown 10001:10001 /var/lib/jobcast /etc/jobcast
USER 10001:10001
# The first is for the daemon; the others are for `jobcast` inside the container.
ENV JOBCAST_DATA_DIR=/var/lib/jobcast JOBCAST_SERVER=127.0.0.1:7811 JOBCAST_TLS_CA=/etc/jobcast/ca.crt
VOLUME /var/lib/jobcast
EXPOSE 7811
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["jobcast", "health"]
CMD ["jobcastd", "--listen", "0.0.0.0:7811", "--token-file", "/etc/jobcast/tokens", \
     "--tls-cert", "/etc/jobcast/server.crt", "--tls-key", "/etc/jobcast/server.key"]
