# Undula for NVIDIA's GPUs. CUDA_ARCH is the compute capability: 80 for an A100, 90 for an H100. See docs/how-to/install.md.
#
#   docker build -f docker/cuda.Dockerfile --build-arg CUDA_ARCH=80 -t undula:cuda .

ARG CUDA=12.8.1

FROM nvidia/cuda:${CUDA}-devel-ubuntu24.04 AS build
ARG CUDA_ARCH=80
COPY scripts/lib /undula/scripts/lib
COPY docker /undula/docker
RUN /undula/docker/install-kokkos cuda +cuda +wrapper +cuda_lambda +cuda_constexpr cuda_arch=${CUDA_ARCH}
COPY . /undula
RUN /undula/docker/install-undula cuda

FROM nvidia/cuda:${CUDA}-runtime-ubuntu24.04
COPY --from=build /opt/undula /usr/local
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive xargs -a /usr/local/share/undula/packages apt-get install -y --no-install-recommends && \
    rm -rf /var/lib/apt/lists/* && ldconfig
ENV MPLCONFIGDIR=/tmp/matplotlib
WORKDIR /data
CMD ["undula", "--help"]
