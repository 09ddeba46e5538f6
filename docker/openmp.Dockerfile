# Undula for x86-64-v3 CPUs, with OpenMP and MPI: the Debian package, installed. See docs/how-to/install.md.
#
#   docker build -f docker/openmp.Dockerfile -t undula .

FROM debian:12 AS build
COPY . /undula
RUN /undula/scripts/package

FROM debian:12
RUN --mount=from=build,source=/undula/build/package,target=/package \
    apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /package/undula_*.deb && \
    rm -rf /var/lib/apt/lists/*
ENV MPLCONFIGDIR=/tmp/matplotlib
WORKDIR /data
CMD ["undula", "--help"]
