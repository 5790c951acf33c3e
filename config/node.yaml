# The settings of `dticluster node`, with their defaults. The program embeds this file.
# A file of this form given with --config overrides it, a variable such as DTICLUSTER_HTTP_PORT overrides that,
# and a flag such as --http-port overrides them all. `dticluster node --help` explains each.

# role: coordinator                    # or worker
host: 127.0.0.1
port: 4053                             # a worker on loopback takes any free port, unless told otherwise
http-port: 8080                        # likewise
# seed: [alpha:4053, beta:4053, gamma:4053]
data-root: [.]
log-format: text

# Coordinators
state: dticluster-state

# A coordinator in Kubernetes that scales its workers
# scale-deployment: worker
min-workers: 0
max-workers: 50
idle-seconds: 120

# Workers
# threads: 8
# memory: 16G
drain-seconds: 20

# Beyond loopback
# certificates: secrets
# token-file: secrets/token
insecure: false
