apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: worker
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: worker
  # A scan that waits for several workers uses no processor time. Raise this to the number that the largest needs.
  minReplicas: 1
  maxReplicas: 50
  metrics:
    # Workers with a backlog use all their cores, so their number doubles each round until some stand idle.
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 50
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 120
