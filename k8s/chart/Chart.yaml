apiVersion: v2
name: dticluster
description: A batch processor for cohorts of diffusion-tensor MRI scans, with workers that scale with the backlog.
type: application
version: 0.3.0
appVersion: 0.3.0
