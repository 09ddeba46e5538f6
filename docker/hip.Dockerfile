# Undula for AMD's GPUs. HIP_ARCH is gfx90a for an MI250X, gfx942 for an MI300X. See docs/how-to/install.md.
#
#   docker build -f docker/hip.Dockerfile --build-arg HIP_ARCH=gfx90a -t undula:hip .

# docker/spack-hip.yaml names the same version. Kokkos needs rocThrust, which only the complete image has.
FROM rocm/dev-ubuntu-24.04:6.4.1-complete AS build
ARG HIP_ARCH=gfx90a
COPY scripts/lib /undula/scripts/lib
COPY docker /undula/docker
RUN /undula/docker/install-kokkos hip +rocm amdgpu_target=${HIP_ARCH}
COPY . /undula
RUN PATH=/opt/rocm/bin:$PATH CMAKE_PREFIX_PATH=/opt/rocm /undula/docker/install-undula hip

FROM rocm/dev-ubuntu-24.04:6.4.1
COPY --from=build /opt/undula /usr/local
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive xargs -a /usr/local/share/undula/packages apt-get install -y --no-install-recommends && \
    rm -rf /var/lib/apt/lists/* && ldconfig
ENV MPLCONFIGDIR=/tmp/matplotlib
WORKDIR /data
CMD ["undula", "--help"]
