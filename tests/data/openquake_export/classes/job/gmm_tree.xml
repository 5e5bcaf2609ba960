<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="gmms">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms1" applyToTectonicRegionType="stable">
      <logicTreeBranch branchID="g1">
        <uncertaintyModel>ToroEtAl2002</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g2">
        <uncertaintyModel>Campbell2003</uncertaintyModel>
        <uncertaintyWeight>0.6</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms2" applyToTectonicRegionType="active">
      <logicTreeBranch branchID="g3">
        <uncertaintyModel>ChiouYoungs2014</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g4">
        <uncertaintyModel>SadighEtAl1997</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
